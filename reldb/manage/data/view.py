"""What the commands that look after the data say."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from reldb.kinds import kind_named
from reldb.manage.data.result import (
    AliasResult,
    ImportsResult,
    SqlResult,
    StatusResult,
    UndoResult,
    WrittenFile,
)
from reldb.render.blocks import Block, Heading, Paragraph, Table
from reldb.render.cells import cell, filled_columns
from reldb.wording import Language

if TYPE_CHECKING:
    from reldb.manage.data.result import ExportResult

_COLUMNS_SHOWN = 8


def status(result: StatusResult, say: Language) -> Iterator[Block]:
    yield Heading(result.database)
    yield Paragraph(say("data.status", imports=result.imports, megabytes=result.bytes / 1e6))
    yield Table(
        "",
        [say(f"data.{name}") for name in ("kind", "content", "records", "first", "last")],
        [
            (
                held.kind,
                say.term("kind", held.kind),
                say.fixed(held.records),
                say.date(held.first),
                say.date(held.last),
            )
            for held in result.kinds
        ],
        text_columns=2,
    )
    if result.summarised_readings:
        yield Paragraph(say("data.summarised", n=result.summarised_readings), "note")


def imports(result: ImportsResult, say: Language) -> Iterator[Block]:
    counts = ("added", "unchanged", "revised", "rejected")
    rows = []
    for entry in result.imports:
        note = (
            say("data.undone")
            if entry.undone
            else say("data.same-as", number=entry.repeats)
            if entry.repeats
            else say("data.summaries")
            if entry.summarised
            else ""
        )
        named = (str(entry.import_id), entry.kind, f"{entry.file} {note}".strip())
        loaded = f"{say.date(entry.loaded)} {entry.loaded_by or ''}".strip()
        rows.append((*named, loaded, *(say.fixed(getattr(entry, name)) for name in counts)))
    headers = [say(f"data.{name}") for name in ("number", "kind", "file", "loaded", *counts)]
    yield Table("", headers, rows, text_columns=4)


def undo(result: UndoResult, say: Language) -> Iterator[Block]:
    counts = {"removed": result.removed, "restored": result.restored, "kept": result.kept}
    yield Paragraph(say("data.undo", number=result.import_id, file=result.file, **counts), "finding")
    if result.repeats:
        yield Paragraph(say("data.undo.repeats", numbers=result.repeats))


def aliases(result: AliasResult, say: Language) -> Iterator[Block]:
    if not result.aliases:
        yield Paragraph(say("data.no-aliases"))
        return
    headers = [say("ingest.field"), say("data.name"), say("data.counted-as")]
    yield Table("", headers, [(alias.field, alias.name, alias.same_as) for alias in result.aliases], 3)


def query(result: SqlResult, say: Language) -> Iterator[Block]:
    rows = [[cell(value, say) for value in row.values()] for row in result.rows]
    yield Table("", result.columns, rows, text_columns=len(result.columns))


def written(result: WrittenFile, say: Language) -> Iterator[Block]:
    yield Paragraph(say("data.written", file=result.output))


def export(result: "ExportResult", say: Language) -> Iterator[Block]:
    if result.output:
        yield Paragraph(say("data.exported", n=result.exported, file=result.output))
        return
    origin = ["import_id", "source_row"]
    fields = kind_named(result.kind).fields
    filled = [name for name in filled_columns(result.rows) if name in fields and not name.endswith("_text")]
    # Required fields and measurements first: they are what a look at the records is for.
    chosen = sorted(filled, key=lambda name: (not fields[name].required, fields[name].type == "text"))[
        :_COLUMNS_SHOWN
    ]
    names = (
        [*origin, "problem"]
        if result.records == "rejected"
        else [*(n for n in filled if n in chosen), *origin]
    )
    if result.rows:
        yield Table("", names, [[cell(row[name], say) for name in names] for row in result.rows], len(names))
    yield Paragraph(say("data.listed", n=result.exported, total=result.matched), "note")
