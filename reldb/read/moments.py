"""Columns of dates and times: which part comes first, and in which zone."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from reldb.errors import ReldbError
from reldb.read import dates
from reldb.read.cells import CellError, Remarks, is_missing, literal
from reldb.read.dates import (
    AmbiguousDateError,
    DateStyle,
    clock_text,
    orders_shown,
    parse_moment,
    strptime_format,
)
from reldb.read.readers import Reader, one_cell
from reldb.read.sample import Sample
from reldb.read.zones import utc_sql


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


def date_style(sample: Sample, columns: Sequence[int], stated: dates.Order | None) -> DateStyle:
    """One order holds for all of a file's dates, so any of them may settle it."""
    epoch = sample.table.grid.epoch
    if stated:
        return DateStyle(stated, stated=True, epoch=epoch)
    shown = orders_shown(cell for column in columns for cell in sample.column(column))
    if not shown and _first_doubt(sample, columns, DateStyle()):
        shown = orders_shown(cell for column in columns for cell in sample.search(column, dates.TELLING))
    if len(shown) > 1:
        raise ReldbError(
            "Some of its dates have the day first and others the month. Correct them, or give --dates dmy or "
            "--dates mdy to list the rows that differ."
        )
    style = DateStyle(shown.pop() if shown else None, epoch=epoch)
    if doubt := _first_doubt(sample, columns, style):
        raise ReldbError(doubt)
    return style


def _first_doubt(sample: Sample, columns: Sequence[int], style: DateStyle) -> str | None:
    for column in columns:
        starts = (re.match(r"(?:\S+:\S+ )?(\d\d?[/-]\d\d?[/-]\d+)", cell) for cell in sample.column(column))
        for day in dict.fromkeys(found[1] for found in starts if found):
            try:
                parse_moment(day, style, Remarks())
            except AmbiguousDateError as doubt:
                return f"The date {day!r} in column {sample.table.headers[column]!r} is ambiguous. {doubt}"
            except CellError:
                continue
    return None


def date_reader(calendar: Calendar, sample: Sample, column: int) -> Reader:
    formats = [form for form in _usual_formats(sample.column(column), calendar.style) if "%z" not in form]
    return one_cell(
        sample, column, calendar.day, _parsed(sample.table.grid.text(column), formats), _recent(formats)
    )


def time_reader(calendar: Calendar, sample: Sample, column: int, day: int | None) -> Reader:
    """`day` is the column of dates, where the times stand apart from them."""
    grid = sample.table.grid
    columns: tuple[int, ...]
    if day is None or not any(map(clock_text, sample.column(column)[:100])):
        columns, text, cells = (column,), grid.text(column), sample.column(column)
    else:
        columns, text = (column, day), f"{grid.text(day)} || ' ' || {grid.text(column)}"
        cells = [f"{row[day]} {row[column]}" for row in sample.rows]

    def read(row: Sequence[str]) -> dt.datetime | None:
        return calendar.moment(row[column] if len(columns) == 1 else _joined(row[columns[-1]], row[column]))

    formats = _usual_formats(cells, calendar.style)
    quick, has_offset = _parsed(text, formats), any("%z" in form for form in formats)
    if len(columns) == 1 and grid.type(column).startswith("TIMESTAMP"):
        has_offset = grid.type(column) == "TIMESTAMP WITH TIME ZONE"
        quick = f"c{column}" if has_offset else f"c{column}::TIMESTAMP"
    if has_offset:
        quick = f"try(make_timestamp(epoch_us({quick})))"
    then = _recent(formats)
    if calendar.zone and not has_offset:
        near = next(iter(sample_times(calendar, cells[:20])), dt.datetime.now()).replace(tzinfo=None)
        then = f"CASE WHEN ({then}) IS NOT NULL THEN {utc_sql(calendar.zone, '{0}', near)} END"
    return Reader(columns, read, quick, then)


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
        raise CellError("It needs both a date and a time. Fill them in.")
    if not (clock := clock_text(time)):
        raise CellError("This is not a time of day. Write it like 14:30:00.")
    return f"{re.sub('[ T]0?0:00(:00)?$', '', day)} {clock}"


def _usual_formats(cells: Sequence[str], style: DateStyle) -> list[str]:
    """The commonest few formats, all with an offset or all without."""
    counts = Counter(strptime_format(cell, style) for cell in cells[:: len(cells) // 200 + 1])
    formats = [form for form, _ in counts.most_common(4) if form]
    # DuckDB's %Y would take a two-digit year too, so the two kinds of year are not mixed either.
    return [form for form in formats if all((part in form) == (part in formats[0]) for part in ("%z", "%y"))]


def _parsed(text: str, formats: list[str]) -> str:
    attempts = ", ".join(f"try_strptime({text}, {literal(form)})" for form in formats)
    return f"coalesce({attempts})" if formats else "NULL::TIMESTAMP"


def _recent(formats: list[str]) -> str:
    """Outside these years DuckDB's reading of a short year differs, or the date may be implausible."""
    last = dt.date.today().year + 1 if any("%y" in form for form in formats) else dates.LAST_YEAR
    return f"CASE WHEN {{0}} BETWEEN '1970-01-02' AND '{last}-12-31' THEN {{0}} END"
