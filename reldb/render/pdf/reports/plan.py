"""What sets one kind of report apart from the others."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from reldb.render.blocks import Block, Figure
from reldb.render.pdf.document import KeyFigure, Section


@dataclass(frozen=True)
class Chapter:
    """The `opening` blocks, the views of these parts, and the `closing` blocks.

    A `brief` chapter keeps only the findings and the first table of each view.
    """

    title: str
    parts: Sequence[str] = ()
    opening: Sequence[Block] = ()
    closing: Sequence[Block] = ()
    brief: bool = False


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
    appendices: Sequence[Section] = ()
