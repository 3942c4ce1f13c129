"""A comparison of certificates: findings, tables, figures and working."""

from collections.abc import Iterator

from reldb.analyses.compare.result import CompareResult
from reldb.analyses.compare.view.figures import figures
from reldb.analyses.compare.view.findings import findings
from reldb.analyses.compare.view.labels import Labels, lowered, selection_note
from reldb.analyses.compare.view.tables import tables
from reldb.analyses.compare.view.working import working
from reldb.render.blocks import Block, Heading, finding
from reldb.wording import Language


def view(result: CompareResult, say: Language) -> Iterator[Block]:
    labels = Labels(result, say)
    yield Heading(say("compare.title", property=labels.property, by=lowered(say.field(result.by))))
    yield from map(finding, findings(result, labels))
    yield from selection_note(result, say)
    yield from tables(result, labels)
    yield from figures(result, labels)
    yield from working(result, labels)
