"""A comparison of certificates: findings, tables, figures and working."""

from collections.abc import Iterator

from reldb.analyses.compare import CompareResult
from reldb.render.blocks import Block, Heading, Paragraph
from reldb.render.views.compare.figures import figures
from reldb.render.views.compare.findings import findings
from reldb.render.views.compare.labels import Labels, lowered, selection_note
from reldb.render.views.compare.tables import tables
from reldb.render.views.compare.working import working
from reldb.wording import Language


def view(result: CompareResult, say: Language) -> Iterator[Block]:
    labels = Labels(result, say)
    yield Heading(say("compare.title", property=labels.property, by=lowered(say.field(result.by))))
    yield from (Paragraph(sentence, "finding") for sentence in findings(result, labels))
    yield from selection_note(result, say)
    yield from tables(result, labels)
    yield from figures(result, labels)
    yield from working(result, labels)
