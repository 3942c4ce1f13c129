"""Tables of plain text, set in time linear in their rows.

reportlab's own Table measures all its remaining rows again at every page break. Here each cell is
wrapped once, and a break only moves a position.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.platypus import Flowable, Paragraph

from reldb.render.pdf.flowables import draw_rule
from reldb.render.pdf.theme import THEME, colour, font, printable

_LOOK = THEME["table"]
_PADDING: float = _LOOK["padding"]
_ROW_PADDING = 2.6
_CAPTION_GAP = 4
# A row with more lines may break across pages; a table with fewer rows is kept on one.
_LONGEST_WHOLE_ROW = 12
_LONGEST_WHOLE_TABLE = 8
# In type sizes: enough for a SHA-256. A wider word is cut, and does not crowd the other columns.
_WIDEST_WHOLE_WORD = 38

Row = list[list[str]]  # the lines of each cell


@lru_cache(maxsize=1 << 16)
def _width(text: str, role: str) -> float:
    """In units of the type size."""
    return float(stringWidth(text, font(role), 1) * _LOOK["condensed"])


def wrap(text: str, room: float, role: str = "sans") -> list[str]:
    """Lines no wider than `room` type sizes. A word that is wider than that is cut."""
    room += 1e-6
    lines, space = [], _width(" ", role)
    for written in text.split("\n"):
        line: list[str] = []
        used = -space
        for word in (piece for whole in written.split(" ") for piece in _cut(whole, room, role)):
            used += space + _width(word, role)
            if line and used > room:
                lines.append(" ".join(line))
                line, used = [], _width(word, role)
            line.append(word)
        lines.append(" ".join(line))
    return lines


def _cut(word: str, room: float, role: str) -> Iterator[str]:
    start, used = 0, 0.0
    if _width(word, role) > room:
        for place, letter in enumerate(word):
            used += _width(letter, role)
            if used > room and place > start:
                yield word[start:place]
                start, used = place, _width(letter, role)
    if word:
        yield word[start:]


def _widest(cells: Sequence[str], role: str, *, wrapped: bool) -> float:
    lines = (line for cell in cells for line in cell.split("\n"))
    pieces = (word for line in lines for word in line.split(" ")) if wrapped else lines
    return max((_width(piece, role) for piece in pieces), default=0.0)


def _fill(least: Sequence[float], most: Sequence[float], room: float) -> list[float]:
    """Widths between the two that add up to `room`. The widest columns are narrowed first."""
    low, high = 0.0, max(most)
    for _ in range(50):
        level = (low + high) / 2
        fits = sum(min(max(level, a), b) for a, b in zip(least, most, strict=True)) <= room
        low, high = (level, high) if fits else (low, level)
    return [min(max(low, a), b) for a, b in zip(least, most, strict=True)]


def _fit_columns(
    headers: Sequence[str], columns: Sequence[Sequence[str]], width: float
) -> tuple[float, list[float]]:
    """The type size and the columns' widths. Headers wrap first, then cells; then the type shrinks."""
    words, cells, unwrapped = [], [], []
    for header, column in zip(headers, columns, strict=True):
        word = max(_widest([header], "bold", wrapped=True), _widest(column, "sans", wrapped=True), 1)
        words.append(word if word <= _WIDEST_WHOLE_WORD else _WIDEST_WHOLE_WORD / 2)
        # A long header over short numbers would otherwise stand one word to a line.
        header_width = _widest([header], "bold", wrapped=False)
        cells.append(max(words[-1], _widest(column, "sans", wrapped=False), header_width / 2.5))
        unwrapped.append(max(cells[-1], header_width))
    inner = width - 2 * _PADDING * len(columns)
    size = max(min(_LOOK["size"], inner / sum(words)), _LOOK["smallest_size"])
    room = inner / size
    stretched = [column * room / sum(unwrapped) for column in unwrapped]
    least: list[float] = [0.0] * len(columns)
    for most in (words, cells, unwrapped):
        if sum(most) > room:
            return size, _fill(least, most, room)
        least = most
    return size, stretched


@dataclass(frozen=True)
class _Grid:
    size: float
    widths: list[float]
    text_columns: int
    header: Row | None

    @property
    def leading(self) -> float:
        return 1.28 * self.size

    def height(self, row: Row | None) -> float:
        return 0 if row is None else max(map(len, row)) * self.leading + 2 * _ROW_PADDING


class TextTable(Flowable):
    """Rows under a caption and a header, both repeated on each page. With no header, labelled facts."""

    spaceBefore, spaceAfter = 8, 10

    def __init__(
        self, grid: _Grid, rows: list[Row], caption: Paragraph | None, continued: Paragraph | None
    ) -> None:
        super().__init__()
        self._grid, self._rows, self._caption, self._continued = grid, rows, caption, continued
        self.width = sum(grid.widths)

    def _top_height(self) -> float:
        caption = self._caption.wrap(self.width, 0)[1] + _CAPTION_GAP if self._caption else 0
        return caption + self._grid.height(self._grid.header)

    def opening_height(self) -> float:
        """The room it needs to start on a page."""
        opening = self._rows if len(self._rows) <= _LONGEST_WHOLE_TABLE else self._rows[:3]
        return self._top_height() + min(sum(map(self._grid.height, opening)), 180)

    def _fitting(self, room: float) -> tuple[int, float]:
        """How many whole rows fit, and the height that they bring the table to."""
        used = self._top_height()
        for count, row in enumerate(self._rows):
            if used + self._grid.height(row) > room:
                return count, used
            used += self._grid.height(row)
        return len(self._rows), used

    def wrap(self, aW: float, aH: float) -> tuple[float, float]:
        count, used = self._fitting(aH)
        self.height = used if count == len(self._rows) else aH + 1
        return self.width, self.height

    def split(self, aW: float, aH: float) -> list[Flowable]:
        count, used = self._fitting(aH)
        if count == len(self._rows):
            return [self]
        if aH < self.opening_height():
            return []
        if count == len(self._rows) - 1 > 2:  # avoids a single row on the next page
            count, used = count - 1, aH
        here, rest = self._rows[:count], self._rows[count:]
        lines = int((aH - used - 2 * _ROW_PADDING) / self._grid.leading)
        if lines >= 2 and (max(map(len, rest[0])) > _LONGEST_WHOLE_ROW or not here):
            here.append([cell[:lines] for cell in rest[0]])
            rest[0] = [cell[lines:] for cell in rest[0]]
        if not here:
            return []
        return [
            TextTable(self._grid, here, self._caption, None),
            TextTable(self._grid, rest, self._continued, self._continued),
        ]

    def draw(self) -> None:
        grid, top = self._grid, self.height
        if self._caption:
            top -= self._caption.wrap(self.width, 0)[1]
            self._caption.drawOn(self.canv, 0, top)
            top -= _CAPTION_GAP
        if grid.header:
            self.canv.setFillColor(colour("tint"))
            self.canv.rect(0, top, self.width, -grid.height(grid.header), stroke=0, fill=1)
            draw_rule(self.canv, top, self.width, "accent", 0.8)
            top = self._draw_row(grid.header, top, "bold")
        draw_rule(self.canv, top, self.width, "accent" if grid.header else "rule", 0.4)
        for row in self._rows:
            top = self._draw_row(row, top, "sans")
            draw_rule(self.canv, top, self.width, "rule", 0.3)

    def _draw_row(self, row: Row, top: float, role: str) -> float:
        grid, left = self._grid, 0.0
        pen = self.canv.beginText()
        pen.setFont(font(role), grid.size)
        pen.setHorizScale(100 * _LOOK["condensed"])
        for column, (cell, width) in enumerate(zip(row, grid.widths, strict=True)):
            if column < 2:
                pen.setFillColor(colour("muted" if column == 0 and not grid.header else "ink"))
            # A header's last line sits on the rule under it.
            first = max(map(len, row)) - len(cell) if row is grid.header else 0
            for place, line in enumerate(cell, first):
                flush_right = width - _PADDING - _width(line, role) * grid.size
                indent = _PADDING if column < grid.text_columns else flush_right
                pen.setTextOrigin(left + indent, top - _ROW_PADDING - grid.size - place * grid.leading)
                pen.textLine(line)
            left += width
        pen.setHorizScale(100)
        self.canv.drawText(pen)
        return top - grid.height(row)


def text_table(
    headers: Sequence[str] | None,
    rows: Sequence[Sequence[str]],
    width: float,
    *,
    text_columns: int,
    caption: Paragraph | None = None,
    continued: Paragraph | None = None,
    label_share: float = 0.3,
) -> TextTable:
    """Without headers the rows are labels and values, and the labels take at least `label_share`."""
    cells = [[printable(cell) for cell in row] for row in rows]
    titles = [printable(header, "bold") for header in headers or ("", "")]
    if headers:
        size, ems = _fit_columns(titles, [[row[n] for row in cells] for n in range(len(titles))], width)
    else:
        size = _LOOK["size"]
        room = (width - 4 * _PADDING) / size
        widest_label = _widest([row[0] for row in cells], "sans", wrapped=False)
        label = min(max(widest_label, label_share * room), 0.55 * room)
        ems = [label, room - label]

    def wrapped(row: Sequence[str], role: str) -> Row:
        return [wrap(cell, room, role) for cell, room in zip(row, ems, strict=True)]

    widths = [em * size + 2 * _PADDING for em in ems]
    grid = _Grid(size, widths, text_columns, wrapped(titles, "bold") if headers else None)
    return TextTable(grid, [wrapped(row, "sans") for row in cells], caption, continued)
