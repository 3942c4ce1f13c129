"""Columns of dates and times: which part comes first, and in which zone."""

import datetime as dt
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import get_args

from reldb.errors import ReldbError
from reldb.read.fields.bulk_dates import MIDNIGHT, Parsed, Written, joined, parse_sql
from reldb.read.fields.readers import Reader, one_cell
from reldb.read.layout.first_rows import FirstRows
from reldb.read.values import dates
from reldb.read.values.cells import CellError, Remarks, is_missing, pattern
from reldb.read.values.dates import AmbiguousDateError, DateStyle, clock_text, orders_shown, parse_moment
from reldb.read.values.zones import utc_sql
from reldb.wording import Text, text


@dataclass(frozen=True)
class Calendar:
    """How a file's cells become dates, and times that may still be local."""

    style: DateStyle
    zone: dt.tzinfo | None
    remarks: Remarks

    def moment(self, cell: str) -> dt.datetime | None:
        return None if is_missing(cell) else parse_moment(cell, self.style, self.remarks)

    def day(self, cell: str) -> dt.date | None:
        moment = self.moment(cell)
        if moment and moment.tzinfo and self.zone:
            moment = moment.astimezone(self.zone)
        return moment.date() if moment else None


def date_style(sample: FirstRows, columns: Sequence[int], stated: dates.Order | None) -> DateStyle:
    """One order holds for all of a file's dates, so any of them may settle it."""
    epoch = sample.table.grid.epoch
    headers = " ".join(sample.table.headers[column] for column in columns)
    named = [order for order in get_args(dates.Order) if pattern(order).search(headers)]
    if stated := stated or (named[0] if len(named) == 1 else None):
        return DateStyle(stated, stated=True, epoch=epoch)
    shown = orders_shown(cell for column in columns for cell in sample.column(column))
    if not shown and _first_doubt(sample, columns, DateStyle()):
        shown = orders_shown(cell for column in columns for cell in sample.search(column, dates.TELLING))
        shown = shown or _order_of_other_columns(sample)
    if len(shown) > 1:
        raise ReldbError(text("read-columns.mixed-date-orders"))
    style = DateStyle(shown.pop() if shown else None, epoch=epoch)
    if doubt := _first_doubt(sample, columns, style):
        raise ReldbError(doubt)
    return style


def _order_of_other_columns(sample: FirstRows) -> set[dates.Order]:
    """A date of repair shows the file's habit, though it fills no field."""
    dated = [n for n, header in enumerate(sample.table.headers) if re.search("date|дата", header.lower())]
    shown = orders_shown(cell for column in dated for cell in sample.column(column))
    return shown if len(shown) == 1 else set()


def _first_doubt(sample: FirstRows, columns: Sequence[int], style: DateStyle) -> Text | None:
    for column in columns:
        starts = (re.match(r"(?:\S+:\S+ )?(\d\d?[/-]\d\d?[/-]\d+)", cell) for cell in sample.column(column))
        for day in dict.fromkeys(found[1] for found in starts if found):
            try:
                parse_moment(day, style, Remarks())
            except AmbiguousDateError as doubt:
                header = sample.table.headers[column]
                return text("read-columns.ambiguous-date", cell=day, header=header, reason=doubt.text)
            except CellError:
                continue
    return None


def date_reader(calendar: Calendar, sample: FirstRows, column: int) -> Reader:
    parsed = _parsed(calendar, Written(sample.table.grid.text(column), sample.column(column)))
    quick = "NULL::TIMESTAMP" if parsed.is_utc else parsed.sql
    return one_cell(sample, column, calendar.day, quick, parsed.check)


def time_reader(calendar: Calendar, sample: FirstRows, column: int, day: int | None) -> Reader:
    """`day` is the column of dates, where the times stand apart from them."""
    grid, cells = sample.table.grid, sample.column(column)
    calendar = replace(calendar, style=replace(calendar.style, needs_day=True))
    columns: tuple[int, ...]
    if day is None or (sample_times(calendar, cells[:100]) and not any(map(clock_text, cells[:100]))):
        columns, written = (column,), Written(grid.text(column), cells)
    else:
        columns = (column, day)
        clocks, days = (Written(grid.text(n), [row[n] for row in sample.rows]) for n in columns)
        written = joined(days, clocks, calendar.style)

    def read(row: Sequence[str]) -> dt.datetime | None:
        return calendar.moment(row[column] if len(columns) == 1 else _joined(row[columns[-1]], row[column]))

    parsed = _parsed(calendar, written)
    if len(columns) == 1 and grid.type(column) == "TIMESTAMP WITH TIME ZONE":
        parsed = Parsed(f"try(make_timestamp(epoch_us(c{column})))", is_utc=True)
    elif len(columns) == 1 and grid.type(column).startswith("TIMESTAMP"):
        parsed = Parsed(f"c{column}::TIMESTAMP")
    then = parsed.check
    if calendar.zone and not parsed.is_utc:
        first = sample_times(calendar, sample.column(columns[-1])[:20])
        near = next(iter(first), dt.datetime.now()).replace(tzinfo=None)
        then = f"CASE WHEN ({then}) IS NOT NULL THEN {utc_sql(calendar.zone, '{0}', near)} END"
    return Reader(columns, read, parsed.sql, then)


def sample_times(calendar: Calendar, cells: Sequence[str]) -> list[dt.datetime]:
    times = []
    for cell in cells:
        try:
            times.append(parse_moment(cell, calendar.style, Remarks()))
        except CellError:
            continue
    return times


def _joined(day: str, time: str) -> str:
    if is_missing(day) or is_missing(time):
        raise CellError(text("read-cells.date-and-time"))
    if not (clock := clock_text(time)):
        raise CellError(text("read-cells.not-a-time"))
    return f"{re.sub(MIDNIGHT, '', day)} {clock}"


def _parsed(calendar: Calendar, written: Written) -> Parsed:
    # The cells that are read in bulk raise no warning of their own.
    if calendar.style.epoch is None and written.is_mostly(dates.SERIAL):
        calendar.remarks.add("serial-dates", written.cells[0])
    return parse_sql(written, calendar.style)
