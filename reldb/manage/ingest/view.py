"""What a load did, and in a dry run how each file was understood."""

from collections.abc import Iterator

from reldb.manage.ingest.result import IngestResult, LoadedFile
from reldb.render.blocks import Block, Facts, Heading, Paragraph, Table
from reldb.render.cells import cell, filled_columns
from reldb.wording import MISSING, Language

_COUNTS = ("added", "unchanged", "revised", "rejected")
_UNMAPPED_SHOWN = 8


def view(result: IngestResult, say: Language) -> Iterator[Block]:
    counts = {name: getattr(result, name) for name in _COUNTS}
    key = "ingest.would-load" if result.dry_run else "ingest.loaded"
    yield Paragraph(say(key, kind=say.term("kind", result.kind), **counts), "finding")
    if result.summaries_only:
        yield Paragraph(say("ingest.summaries-only"))
    if result.gaps:
        yield Paragraph(say("ingest.gaps", n=result.gaps))
    for file in result.files:
        if result.dry_run:
            yield from understanding(file, say)
        else:
            yield Paragraph(_summary(file, say))
    for file in result.files:
        if file.problems:
            yield _problems(file, say)


def understanding(file: LoadedFile, say: Language) -> Iterator[Block]:
    yield Heading(file.file, 2)
    facts = {
        "format": file.format,
        "profile": file.profile,
        "sheet": file.sheet,
        "encoding": file.encoding,
        "delimiter": file.delimiter and repr(file.delimiter),
        "header-row": file.header_row,
        "skipped-rows": _ranges(file.skipped_rows),
    }
    yield Facts([(say(f"ingest.{name}"), str(value)) for name, value in facts.items() if value])
    yield Table(
        say("ingest.columns"),
        [say(f"ingest.{name}") for name in ("column", "field", "unit", "example")],
        [
            (
                column.header,
                column.field or say("ingest.kept" if column.stored else "ingest.dropped"),
                column.unit or MISSING,
                cell(column.example, say),
            )
            for column in file.columns
            if column.field or not file.profile  # a public register has hundreds of others
        ],
        text_columns=4,
    )
    if names := filled_columns(file.preview):
        # One column for each record: a kind can have more fields than a terminal has room for.
        yield Table(
            say("ingest.preview"),
            [say.field("source_row"), *(str(row["source_row"]) for row in file.preview[:3])],
            [
                [name, *(cell(row[name], say) for row in file.preview[:3])]
                for name in names
                if name != "source_row"
            ],
            text_columns=4,
        )


def _summary(file: LoadedFile, say: Language) -> str:
    sentences = [say("ingest.file", number=file.import_id, file=file.file, added=file.added)]
    if file.profile:
        sentences.append(f"{say('ingest.profile')}: {file.profile}.")
    if file.skipped_rows:
        sentences.append(f"{say('ingest.skipped-rows')}: {_ranges(file.skipped_rows)}.")
    unmapped = [column.header for column in file.columns if not column.field and column.stored]
    if unmapped and not file.profile:
        shown = unmapped[:_UNMAPPED_SHOWN] + ["…"] * (len(unmapped) > _UNMAPPED_SHOWN)
        sentences.append(say("ingest.unmapped", headers="; ".join(shown)))
    return " ".join(sentences)


def _problems(file: LoadedFile, say: Language) -> Table:
    return Table(
        say("ingest.problems", file=file.file),
        [say.field("source_row"), say("ingest.column"), say("ingest.value"), say("ingest.problem")],
        [(str(p.row), p.column or MISSING, p.value or MISSING, say.text(p.text)) for p in file.problems],
        text_columns=4,
    )


def _ranges(rows: tuple[int, ...], most: int = 12) -> str:
    runs: list[list[int]] = []
    for row in sorted(rows):
        if runs and row == runs[-1][1] + 1:
            runs[-1][1] = row
        else:
            runs.append([row, row])
    written = [str(first) if first == last else f"{first}–{last}" for first, last in runs]
    return ", ".join(written[:most] + ["…"] * (len(written) > most))
