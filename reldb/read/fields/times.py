"""Columns of dates and times: which part comes first, and in which zone."""

import datetime as dt
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import get_args

from reldb.choices import DateOrder
from reldb.errors import ReldbError
from reldb.read.fields.bulk_dates import MIDNIGHT, TextSql, TimestampSql, joined, parse_sql
from reldb.read.fields.readers import Reader, one_cell
from reldb.read.layout.first_rows import FirstRows
from reldb.read.values import dates
from reldb.read.values.cells import CellError, FlaggedCells, is_missing, pattern
from reldb.read.values.dates import AmbiguousDateError, DateStyle, clock_text, orders_shown, parse_datetime
from reldb.read.values.zones import utc_sql
from reldb.wording import Text, text


@dataclass(frozen=True)
class DateParser:
    """How a file's cells become dates, and times that may still be local."""

    style: DateStyle
    zone: dt.tzinfo | None
    flagged: FlaggedCells

    def moment(self, cell: str) -> dt.datetime | None:
        return None if is_missing(cell) else parse_datetime(cell, self.style, self.flagged)

    def day(self, cell: str) -> dt.date | None:
        moment = self.moment(cell)
        if moment and moment.tzinfo and self.zone:
            moment = moment.astimezone(self.zone)
        return moment.date() if moment else None


def date_style(first_rows: FirstRows, columns: Sequence[int], stated: DateOrder | None) -> DateStyle:
    """One order holds for all of a file's dates, so any of them may settle it."""
    epoch = first_rows.grid.epoch
    headers = " ".join(first_rows.headers[column] for column in columns)
    named = [order for order in get_args(DateOrder) if pattern(order).search(headers)]
    if stated := stated or (named[0] if len(named) == 1 else None):
        return DateStyle(stated, stated=True, epoch=epoch)
    shown = orders_shown(cell for column in columns for cell in first_rows.column(column))
    if not shown and _first_ambiguous_date(first_rows, columns, DateStyle()):
        shown = orders_shown(
            cell for column in columns for cell in first_rows.search(column, dates.UNAMBIGUOUS)
        )
        shown = shown or _order_of_other_columns(first_rows)
    if len(shown) > 1:
        raise ReldbError("read-columns.mixed-date-orders")
    style = DateStyle(shown.pop() if shown else None, epoch=epoch)
    if ambiguity := _first_ambiguous_date(first_rows, columns, style):
        raise ReldbError(ambiguity)
    return style


def _order_of_other_columns(first_rows: FirstRows) -> set[DateOrder]:
    """A column that fills no field, such as a repair date, can still show the file's date order."""
    dated = [n for n, header in enumerate(first_rows.headers) if re.search("date|дата", header.lower())]
    shown = orders_shown(cell for column in dated for cell in first_rows.column(column))
    return shown if len(shown) == 1 else set()


def _first_ambiguous_date(first_rows: FirstRows, columns: Sequence[int], style: DateStyle) -> Text | None:
    for column in columns:
        starts = (
            re.match(r"(?:\S+:\S+ )?(\d\d?[/-]\d\d?[/-]\d+)", cell) for cell in first_rows.column(column)
        )
        for day in dict.fromkeys(found[1] for found in starts if found):
            try:
                parse_datetime(day, style, FlaggedCells())
            except AmbiguousDateError as ambiguity:
                header = first_rows.headers[column]
                return text("read-columns.ambiguous-date", cell=day, header=header, reason=ambiguity.text)
            except CellError:
                continue
    return None


def date_reader(parser: DateParser, first_rows: FirstRows, column: int) -> Reader:
    parsed = _parsed(parser, TextSql(first_rows.grid.text(column), first_rows.column(column)))
    fast_sql = "NULL::TIMESTAMP" if parsed.is_utc else parsed.sql
    return one_cell(first_rows, column, parser.day, fast_sql, parsed.check)


def time_reader(parser: DateParser, first_rows: FirstRows, column: int, day: int | None) -> Reader:
    """`day` is the column of dates, if dates and times are in separate columns."""
    grid, cells = first_rows.grid, first_rows.column(column)
    parser = replace(parser, style=replace(parser.style, needs_day=True))
    columns: tuple[int, ...]
    if day is None or (_valid_times(parser, cells[:100]) and not any(map(clock_text, cells[:100]))):
        columns, written = (column,), TextSql(grid.text(column), cells)
    else:
        columns = (column, day)
        clocks, days = (TextSql(grid.text(n), [row[n] for row in first_rows.rows]) for n in columns)
        written = joined(days, clocks, parser.style)

    def read(row: Sequence[str]) -> dt.datetime | None:
        return parser.moment(row[column] if len(columns) == 1 else _joined(row[columns[-1]], row[column]))

    parsed = _parsed(parser, written)
    if len(columns) == 1 and grid.type(column) == "TIMESTAMP WITH TIME ZONE":
        parsed = TimestampSql(f"try(make_timestamp(epoch_us(c{column})))", is_utc=True)
    elif len(columns) == 1 and grid.type(column).startswith("TIMESTAMP"):
        parsed = TimestampSql(f"c{column}::TIMESTAMP")
    check_sql = parsed.check
    if parser.zone and not parsed.is_utc:
        first = _valid_times(parser, first_rows.column(columns[-1])[:20])
        near = next(iter(first), dt.datetime.now()).replace(tzinfo=None)
        check_sql = f"CASE WHEN ({check_sql}) IS NOT NULL THEN {utc_sql(parser.zone, '{0}', near)} END"
    return Reader(columns, read, parsed.sql, check_sql)


def _valid_times(parser: DateParser, cells: Sequence[str]) -> list[dt.datetime]:
    times = []
    for cell in cells:
        with suppress(CellError):
            times.append(parse_datetime(cell, parser.style, FlaggedCells()))
    return times


def _joined(day: str, time: str) -> str:
    if is_missing(day) or is_missing(time):
        raise CellError(text("read-cells.date-and-time"))
    if not (clock := clock_text(time)):
        raise CellError(text("read-cells.not-a-time"))
    return f"{re.sub(MIDNIGHT, '', day)} {clock}"


def _parsed(parser: DateParser, written: TextSql) -> TimestampSql:
    # The SQL scan cannot flag cells, so the warning is added here.
    if parser.style.epoch is None and written.is_mostly(dates.SERIAL):
        parser.flagged.add("serial-dates", written.cells[0])
    return parse_sql(written, parser.style)
