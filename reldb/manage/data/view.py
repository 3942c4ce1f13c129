"""The views of the commands that manage the stored data."""

from collections.abc import Iterator

from reldb.kinds import kind_named
from reldb.manage.data.result import (
    AliasResult,
    ExportResult,
    ImportsResult,
    SqlResult,
    StatusResult,
    UndoResult,
    WrittenFile,
)
from reldb.render.blocks import Block, Heading, Paragraph, Table
from reldb.render.cells import cell, filled_columns
from reldb.store.loading.import_log import Import
from reldb.wording import Language

_COLUMNS_SHOWN = 8


def status(result: StatusResult, say: Language) -> Iterator[Block]:
    yield Heading(result.database)
    yield Paragraph(say("data.status", imports=result.imports, megabytes=result.bytes / 1e6))
    yield Table.of(
        "",
        result.kinds,
        (say("data.kind"), lambda stored: stored.kind),
        (say("data.content"), lambda stored: say.term("kind", stored.kind)),
        (say("data.records"), lambda stored: say.fixed(stored.records)),
        (say("data.first"), lambda stored: say.date(stored.first)),
        (say("data.last"), lambda stored: say.date(stored.last)),
        text_columns=2,
    )
    if result.summarised_readings:
        yield Paragraph(say("data.summarised", n=result.summarised_readings), "note")


def imports(result: ImportsResult, say: Language) -> Iterator[Block]:
    counts = ("added", "unchanged", "revised", "rejected")
    rows = []
    for entry in result.imports:
        named = (str(entry.import_id), entry.kind, f"{entry.file} {_import_note(entry, say)}".strip())
        loaded = f"{say.date(entry.loaded)} {entry.loaded_by or ''}".strip()
        rows.append((*named, loaded, *(say.fixed(getattr(entry, name)) for name in counts)))
    headers = [say(f"data.{name}") for name in ("number", "kind", "file", "loaded", *counts)]
    yield Table("", headers, rows, text_columns=4)


def _import_note(entry: Import, say: Language) -> str:
    if entry.undone:
        return say("data.undone")
    if entry.repeats:
        return say("data.same-as", number=entry.repeats)
    return say("data.summaries") if entry.summarised else ""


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


def export(result: ExportResult, say: Language) -> Iterator[Block]:
    if result.output:
        yield Paragraph(say("data.exported", n=result.exported, file=result.output))
        return
    origin = ["import_id", "source_row"]
    fields = kind_named(result.kind).fields
    filled = [name for name in filled_columns(result.rows) if name in fields and not name.endswith("_text")]
    # Only a few columns fit, so required fields are preferred, then measurements.
    preferred = sorted(filled, key=lambda name: (not fields[name].required, fields[name].type == "text"))
    shown = [name for name in filled if name in preferred[:_COLUMNS_SHOWN]]
    names = [*origin, "problem"] if result.records == "rejected" else [*shown, *origin]
    if result.rows:
        yield Table("", names, [[cell(row[name], say) for name in names] for row in result.rows], len(names))
    yield Paragraph(say("data.listed", n=result.exported, total=result.matched), "note")
