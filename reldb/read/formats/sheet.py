"""A workbook's sheet as rows of text, with what the text alone does not show."""

import datetime as dt
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path

from reldb.read.formats import limits
from reldb.read.formats.grid import MemoryGrid
from reldb.read.formats.markup import Font, Markup, Place, Span

UNCALCULATED = "#UNCALCULATED!"
_RAISED = str.maketrans("0123456789+-−–()", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻⁽⁾")

# A stretch of a cell's text, and whether it is a superscript.
Part = tuple[str, bool]


@dataclass(kw_only=True)
class SheetGrid(MemoryGrid):
    """A merged cell's text stands in each cell that it covers."""

    # Each cell as the file holds it: text, a number, a date or a duration.
    values: Sequence[list[object]] = ()
    merged: list[Span] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    # Cells that are struck out whole keep their text. The others lose the characters that are struck out.
    struck: set[Place] = field(default_factory=set)
    corrected: set[Place] = field(default_factory=set)
    superscripts: dict[Place, list[Part]] = field(default_factory=dict)
    uncalculated: set[Place] = field(default_factory=set)
    # Formulas with the result 0 that may be placeholders, in a column that has other results.
    doubtful_zeros: set[Place] = field(default_factory=set)
    # By column of numbers, its text cells that have a point before a digit.
    text_cells: dict[int, list[str]] = field(default_factory=dict)

    def typed(self, column: int, cells: list[str]) -> list[str] | None:
        return self.text_cells.get(column)

    def has(self, place: Place) -> bool:
        return place[0] < len(self.cells) and place[1] < len(self.cells[place[0]])


def sheet_grid(values: list[list[object]], markup: Markup, form: str, name: str, scratch: Path) -> SheetGrid:
    # Calamine leaves out the last rows and columns if they hold only formulas without results.
    if formulas := markup.uncalculated | markup.unverified:
        height = max(len(values), 1 + max(row for row, _ in formulas))
        width = max(len(values[0]) if values else 0, 1 + max(column for _, column in formulas))
        limits.check_sheet(height, width)
        values = [row + [""] * (width - len(row)) for row in (*values, *[[]] * (height - len(values)))]
    placeholders = _placeholders(values, markup.unverified)
    grid = SheetGrid(
        format=form,
        scratch=scratch,
        sheet=name,
        epoch=markup.epoch,
        cells=[list(map(cell_text, row)) for row in values],
        values=values,
        hidden_rows=markup.hidden_rows,
        uncalculated=markup.uncalculated | placeholders,
        doubtful_zeros={(row, n) for row, n in markup.unverified - placeholders if values[row][n] == 0},
    )
    for row, column in filter(grid.has, markup.shown):
        grid.cells[row][column] = markup.shown[row, column](values[row][column]) or grid.cells[row][column]
    for row, column in grid.uncalculated:
        grid.cells[row][column] = UNCALCULATED
    for place in filter(grid.has, markup.fonts.keys() | markup.runs.keys()):
        _apply_fonts(grid, place, markup)
    for number, cells in enumerate(grid.cells, 1):
        limits.check_cells(cells, number)
    _fill_merged(grid, markup.merged)
    return grid


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    # Calamine leaves an ods duration of a day or more as it is written.
    if isinstance(value, str) and value.startswith("P"):
        found = re.fullmatch(r"P(?:(\d{1,6})D)?T(\d{1,8})H(\d\d?)M(\d\d?(?:\.\d+)?)S", value)
        if found:
            days, hours, minutes, seconds = map(float, found.groups("0"))
            value = dt.timedelta(days, seconds, minutes=minutes, hours=hours)
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return str(value)


def number_text(parts: Iterable[Part]) -> str:
    """Superscript digits may be a power, which the reader of numbers judges. Other superscripts are marks."""

    def raised(part: str) -> str:
        if part in ("o", "о"):
            return "°"
        return part.translate(_RAISED) if re.fullmatch(r"[-+−–\d() ]+", part) else ""

    return "".join(raised(part) if is_raised else part for part, is_raised in parts)


def _placeholders(values: list[list[object]], formulas: set[Place]) -> set[Place]:
    """A library writes 0 or nothing for every result, unless it was given the column's results."""
    placeholders = (0, "", dt.time(), dt.timedelta(), dt.date(1904, 1, 1))
    given = {column for row, column in formulas if values[row][column] not in placeholders}
    return {place for place in formulas if place[1] not in given}


def _apply_fonts(grid: SheetGrid, place: Place, markup: Markup) -> None:
    row, column = place
    own = markup.fonts.get(place, Font())
    runs = [(part, font or own) for part, font in markup.runs.get(place, [(grid.cells[row][column], own)])]
    fonts = {font for part, font in runs if part.strip()}
    if fonts and all(font.struck for font in fonts):
        grid.struck.add(place)
    elif any(font.struck for font in fonts):
        grid.corrected.add(place)
        runs = [(part, font) for part, font in runs if not font.struck or part.isspace()]
        grid.cells[row][column] = "".join(part for part, _ in runs)
    if len({font.superscript for part, font in runs if part.strip()}) < 2:
        return
    stretches = groupby((run for run in runs if run[0]), lambda run: run[1].superscript)
    parts = [("".join(part for part, _ in stretch), is_raised) for is_raised, stretch in stretches]
    grid.superscripts[place] = parts
    # In text, a raised digit after another digit stays raised: X52¹ is not X521.
    before = ["", *(part for part, _ in parts)]
    grid.cells[row][column] = "".join(
        part.translate(_RAISED) if is_raised and previous[-1:].isdigit() else part
        for previous, (part, is_raised) in zip(before, parts, strict=False)
    )


def _fill_merged(grid: SheetGrid, spans: Iterable[Span]) -> None:
    for first, (bottom, right) in spans:
        top, left = first
        # A title or note that is merged across an otherwise empty row stays one cell.
        if not grid.has(first) or (right > left and sum(map(bool, grid.cells[top])) == 1):
            continue
        last = min(bottom, len(grid.cells) - 1), min(right, len(grid.cells[top]) - 1)
        grid.merged.append((first, last))
        for place in places_in((first, last))[1:]:
            row, column = place
            grid.cells[row][column], grid.values[row][column] = grid.cells[top][left], grid.values[top][left]
            for marked in (grid.struck, grid.corrected, grid.uncalculated):
                (marked.add if first in marked else marked.discard)(place)
            if first in grid.superscripts:
                grid.superscripts[place] = grid.superscripts[first]


def places_in(span: Span) -> list[Place]:
    (top, left), (bottom, right) = span
    return [(row, column) for row in range(top, bottom + 1) for column in range(left, right + 1)]
