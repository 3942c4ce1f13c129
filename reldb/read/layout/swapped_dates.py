"""Dates that a spreadsheet half converted.

Where months come first, Excel opens 09/04/2021 as 4 September, and leaves 13/04/2021 as text.
"""

import datetime as dt
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache

from reldb.errors import ReldbError
from reldb.read.formats.sheet import SheetGrid, cell_text
from reldb.read.layout.header_row import Table
from reldb.read.values.cells import CellError, FlaggedCells, clean, first_few
from reldb.read.values.dates import EPOCHS, YEAR_LAST, DateStyle, parse_datetime
from reldb.results import Notice, notice
from reldb.wording import shorten

# Fewer different days than this may fall in order, or all after the 12th, by chance.
_ENOUGH_DAYS = 5


@dataclass
class _Column:
    """A column's dates, by row."""

    cells: dict[int, dt.date] = field(default_factory=dict)
    # Text that is a date in one order only, and how many texts are dates in both.
    texts: dict[int, dt.date] = field(default_factory=dict)
    ambiguous: int = 0

    @property
    def may_be_swapped(self) -> bool:
        days = self.cells.values()
        return all(day.day <= 12 for day in days) and any(day.day != day.month for day in days)

    @property
    def has_leftovers(self) -> bool:
        return bool(self.cells) and len(self.texts) > 10 * self.ambiguous

    @property
    def is_right(self) -> bool:
        """Whether the dates are in order as they stand, and would not be if swapped."""
        swapped = {row: _swapped(day) for row, day in self.cells.items()}
        return _is_in_order(self.cells | self.texts) and not _is_in_order(swapped | self.texts)


def check_swapped_dates(
    table: Table, grid: SheetGrid, dated: Collection[int], *, mend: bool
) -> Iterator[Notice]:
    """Refuses half-converted dates in the columns `dated`, or with `mend` swaps them back in any column."""
    columns = {
        number: _read(table, grid, number, serials=True)
        for number in dated
        if not _is_clean(table, grid, number)
    }
    suspects = {number for number, column in columns.items() if column.may_be_swapped}
    for number, column in columns.items():
        early = [day for day in column.cells.values() if day.day <= 12]
        is_mostly_early = 0.8 * len(column.cells) <= len(early) < len(column.cells)
        if is_mostly_early and column.has_leftovers and len(set(column.texts.values())) >= _ENOUGH_DAYS:
            yield notice("read-workbook.serial-dates.doubtful", header=table.headers[number])
    if not suspects and not mend:
        return
    columns = {n: columns.get(n) or _read(table, grid, n, serials=False) for n in range(grid.width)}
    if not (swapped := _swapped_columns(columns)).keys() & suspects and not (mend and swapped):
        if mend and suspects:
            headers = first_few(table.headers[number] for number in sorted(suspects))
            yield notice("read-workbook.serial-dates.not-mended", headers=headers)
        return
    if not mend:
        raise _refusal(table, grid, swapped, min(swapped.keys() & suspects))
    for number, column in swapped.items():
        for row, day in column.cells.items():
            grid.cells[row][number] = cell_text(_swapped(day))
    count = sum(day.day != day.month for column in swapped.values() for day in column.cells.values())
    headers = first_few(table.headers[number] for number in swapped)
    yield notice("read-workbook.serial-dates.mended", n=count, headers=headers)


def _is_clean(table: Table, grid: SheetGrid, number: int) -> bool:
    """A quick test for the usual column: only date cells, some after the 12th."""
    values = [row[number] for row in grid.values[table.body :]]
    return str not in map(type, values) and any(isinstance(day, dt.date) and day.day > 12 for day in values)


def _swapped_columns(columns: dict[int, _Column]) -> dict[int, _Column]:
    """A column that has no text left was converted with the others, unless one of them holds true dates."""
    suspects = {number: column for number, column in columns.items() if column.may_be_swapped}
    shown = {n: column for n, column in suspects.items() if column.has_leftovers and not column.is_right}
    if not shown or any(day.day > 12 for column in columns.values() for day in column.cells.values()):
        return shown
    return {
        n: column for n, column in suspects.items() if n in shown or not (column.texts or column.ambiguous)
    }


def _refusal(table: Table, grid: SheetGrid, swapped: dict[int, _Column], number: int) -> ReldbError:
    row, day = next((row, day) for row, day in swapped[number].cells.items() if day.day != day.month)
    witness = number if swapped[number].texts else next(n for n, column in swapped.items() if column.texts)
    text_row = next(iter(swapped[witness].texts))
    return ReldbError(
        "read-workbook.half-converted",
        header=table.headers[number],
        row=row + 1,
        held=f"{day:%Y-%m-%d}",
        meant=f"{_swapped(day):%Y-%m-%d}",
        cell=shorten(grid.cells[text_row][witness]),
        text_row=text_row + 1,
    )


def _read(table: Table, grid: SheetGrid, number: int, *, serials: bool) -> _Column:
    column = _Column()
    for row in range(table.body, len(grid.values)):
        value = grid.values[row][number] if grid.cells[row][number] else None
        if isinstance(value, dt.date):
            column.cells[row] = value
        elif serials and isinstance(value, int | float) and 10_000 <= value < 100_000:
            column.cells[row] = EPOCHS[grid.epoch or 1900] + dt.timedelta(seconds=round(value * 86_400))
        elif isinstance(value, str) and (found := YEAR_LAST.match(clean(value))):
            first, second = int(found[1]), int(found[3])
            column.ambiguous += max(first, second) <= 12
            with suppress(CellError):
                if max(first, second) > 12:
                    style = DateStyle("dmy" if first > 12 else "mdy", stated=True)
                    column.texts[row] = _day(found[0], style)
    return column


@lru_cache(1_000)
def _day(written: str, style: DateStyle) -> dt.date:
    return parse_datetime(written, style, FlaggedCells()).date()


def _swapped(day: dt.date) -> dt.date:
    return day.replace(month=day.day, day=day.month)


def _is_in_order(dates: dict[int, dt.date]) -> bool:
    days = [dates[row].toordinal() for row in sorted(dates)]
    return len(set(days)) >= _ENOUGH_DAYS and sorted(days) in (days, days[::-1])
