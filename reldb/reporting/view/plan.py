"""What sets one kind of report apart from the others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from reldb.render.blocks import Block, Figure
from reldb.render.pdf.document import KeyFigure, Section

# On page one. Verdicts come worst first, and a section's table has them all.
MOST_RULINGS = 4


@dataclass(frozen=True)
class Chapter:
    """The `opening` blocks, the views of these parts, and the `closing` blocks.

    The view of a `brief` part ends after its second table and that table's notes.
    """

    title: str
    parts: Sequence[str] = ()
    opening: Sequence[Block] = ()
    closing: Sequence[Block] = ()
    brief: Sequence[str] = ()
    titles: Mapping[str, str] = field(default_factory=dict)  # of the parts that are comparisons


@dataclass(frozen=True)
class Plan:
    """`page_one` says how many of each part's findings stand there, the most important part first."""

    title: str
    subject: str
    facts: Sequence[tuple[str, str]]
    chapters: Sequence[Chapter]
    page_one: Mapping[str, int]
    key_figures: Sequence[KeyFigure] = ()
    figure: Figure | None = None  # for page one, in place of the first figure of its first part
    caveats: Sequence[str] = ()  # what page one must say whatever the data
    quality: Sequence[tuple[str, str]] = ()  # what was left out, or is not known
    appendices: Sequence[Section] = ()
