"""A page's downloads: its main table as a workbook, and the page as a PDF, which says that it has no audit trail."""

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from io import BytesIO
from typing import Any

from reldb.render.blocks import Block, Heading, Paragraph, blocks_of, findings
from reldb.results import Result
from reldb.store.records import open_store
from reldb.web.security.context import RequestContext
from reldb.wording import Language


def workbook_of(result: Result, asked: Iterable[Sequence[str]], say: Language) -> bytes:
    """`asked` is its selection, as labels and values."""
    from reldb.workbooks import add_table, new_workbook

    frame = result.to_frame()
    values = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    rows = (list(map(_cell, row)) for row in values)
    with new_workbook(file := BytesIO()) as book:
        add_table(book, say("web.sheet.table"), list(map(str, frame.columns)), rows)
        notes = add_table(book, say("web.sheet.notes"), ["", ""], [*asked, *_notes(result, say)])
        notes.set_column(1, 1, 160)
    return file.getvalue()


def _cell(value: Any) -> Any:
    """A list of plain values is joined into one cell. A nested list, such as a curve, is left out."""
    if not isinstance(value, list):
        return value
    return None if any(isinstance(item, dict | list) for item in value) else "; ".join(map(str, value[:100]))


def _notes(result: Result, say: Language) -> Iterator[tuple[str, str]]:
    for block in blocks_of(result, say):
        if (isinstance(block, Heading) and block.level == 1) or (
            isinstance(block, Paragraph) and block.tone == "finding"
        ):
            yield "", block.text
    for warning in result.warnings:
        yield warning.code, say.text(warning.text)


def printout(
    context: RequestContext,
    blocks: Sequence[Block],
    warnings: Sequence[str],
    chosen: Iterable[tuple[str, str]],
) -> bytes:
    """`blocks` begin with their heading. `chosen` are the options' labels and values."""
    from reldb.render.pdf.assembly import assemble
    from reldb.render.pdf.document import Document, Imprint, Section, Summary
    from reldb.reporting.settings import stored_settings

    say, (heading, *body) = context.say, blocks
    title = heading.text if isinstance(heading, Heading) else ""
    with open_store(context.service.db.path) as store:
        stored = stored_settings(store)
    settings = {
        name: stored.values[name] for name in ("organisation", "paper", "synthetic") if name in stored.values
    }
    summary = Summary(
        title=title,
        subject=say("web.printout.subject"),
        facts=[(say("web.printout.database"), context.service.db.path.name), *chosen],
        key_figures=(),
        rulings=(),
        findings=[block.text for block in findings(body)],
        caveats=warnings,
    )
    imprint = Imprint(dt.date.today(), logo=stored.logo.png if stored.logo else None, **settings)
    section = Section(title, [*body, *(Paragraph(text, "caveat") for text in warnings)])
    return assemble(Document(imprint, summary, [section]), say, {})[0]
