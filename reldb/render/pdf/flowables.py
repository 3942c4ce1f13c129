"""Pieces of a page: a rule, a layout table, a bookmarked heading, a line of the contents, room for a figure."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Flowable, Table

from reldb.render.blocks import Figure
from reldb.render.figures import aspect_of
from reldb.render.pdf.theme import colour, font, paragraph, printable, style
from reldb.wording import Language

_CAPTION_GAP = 3
_LEAST_SQUEEZE = 0.72
_SHORTEST_SQUEEZED = 160


@dataclass(frozen=True)
class Placement:
    """Where a figure goes: its page from 0, and its lower left corner and width in points."""

    figure: Figure
    page: int
    x: float
    y: float
    width: float


def height_of(flowables: list[Flowable], width: float) -> float:
    total, after = 0.0, 0.0
    for item in flowables:
        total += max(after, item.getSpaceBefore()) + item.wrap(width, 1e6)[1]
        after = item.getSpaceAfter()
    return total


def draw_rule(canvas: Canvas, level: float, width: float, shade: str, thickness: float) -> None:
    canvas.setStrokeColor(colour(shade))
    canvas.setLineWidth(thickness)
    canvas.line(0, level, width, level)


def layout(rows: Sequence[list[Any]], widths: list[float], *rules: Any, **options: Any) -> Table:
    """A reportlab table that arranges flowables. `rules` are its style commands."""
    common: list[Any] = [("FONT", (0, 0), (-1, -1), font("sans")), ("VALIGN", (0, 0), (-1, -1), "TOP")]
    return Table(rows, widths, style=[*common, *rules], **options)


class NumberedHeading(Flowable):
    """A heading that is also a bookmark. Its `page` is set when it is drawn."""

    def __init__(self, number: str, text: str, level: int) -> None:
        super().__init__()
        self.number, self.text, self.level, self.page = number, text, level, 0
        self.key = f"section-{number.encode().hex()}"
        look = style(f"heading-{level}")
        self.spaceBefore, self.spaceAfter = look.spaceBefore, look.spaceAfter
        self._paragraph = paragraph(text, look.name, bullet=number, leftIndent=30)

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:
        self.width, self.height = self._paragraph.wrap(aW, aH)
        self.height += 4 * (self.level == 1)
        return self.width, self.height

    def draw(self) -> None:
        self.page = self.canv.getPageNumber()
        self._paragraph.drawOn(self.canv, 0, self.height - self._paragraph.height)
        if self.level == 1:
            draw_rule(self.canv, 0, self.width, "accent", 0.6)
        self.canv.bookmarkHorizontal(self.key, 0, self.height + 10)
        self.canv.addOutlineEntry(printable(f"{self.number} {self.text}"), self.key, self.level - 1)


class ContentsLine(Flowable):
    """A link to a heading. Its page number is a PDF form that is filled in last, so one pass is enough."""

    def __init__(self, heading: NumberedHeading) -> None:
        super().__init__()
        self._heading, self._look = heading, style(f"contents-{heading.level}")
        self.spaceBefore = self._look.spaceBefore
        indent = 18 * (heading.level - 1)
        self._paragraph = paragraph(
            heading.text,
            self._look.name,
            bullet=heading.number,
            bulletIndent=indent,
            leftIndent=indent + 10 + 8 * heading.level,
            rightIndent=30,
        )

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:
        self.width, self.height = self._paragraph.wrap(aW, aH)
        return self.width, self.height

    def draw(self) -> None:
        self._paragraph.drawOn(self.canv, 0, 0)
        self.canv.doForm(self._heading.key)
        self.canv.linkRect("", self._heading.key, (0, 0, self.width, self.height), relative=1, thickness=0)
        if self._heading.level == 1:
            draw_rule(self.canv, self.height + 1, self.width, "rule", 0.3)

    def fill_in(self, canvas: Canvas) -> None:
        canvas.beginForm(self._heading.key)
        canvas.setFont(self._look.fontName, self._look.fontSize)
        canvas.setFillColor(self._look.textColor)
        canvas.drawRightString(self.width, self._look.leading - self._look.fontSize, str(self._heading.page))
        canvas.endForm()


class FigureSpace(Flowable):
    """A caption under an empty space, into which matplotlib's drawing is merged afterwards."""

    spaceBefore, spaceAfter = 8, 12

    def __init__(self, figure: Figure, number: int, say: Language, width: float, tallest: float) -> None:
        super().__init__()
        caption = paragraph(say("report.figure", number=number, caption=figure.caption), "caption")
        self._figure, self._caption, self.width = figure, caption, width
        self._below = caption.wrap(width, 0)[1] + _CAPTION_GAP
        self._natural = min(width * aspect_of(figure), tallest - self._below)
        self.placement: Placement | None = None

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:
        """A figure shrinks a little if that lets it fit on the current page."""
        least = min(self._natural, max(_LEAST_SQUEEZE * self._natural, _SHORTEST_SQUEEZED))
        self.height = min(self._natural + self._below, max(aH, least + self._below))
        return self.width, self.height

    def draw(self) -> None:
        self._caption.drawOn(self.canv, 0, 0)
        x, y = self.canv.absolutePosition(0, self._below)
        fitted = replace(self._figure, aspect=(self.height - self._below) / self.width)
        self.placement = Placement(fitted, self.canv.getPageNumber() - 1, x, y, self.width)
