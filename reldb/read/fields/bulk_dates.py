"""SQL that reads a column's usual spelling of dates and times just as `parse_moment` does, and no other."""

import datetime as dt
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from reldb.read.values import dates
from reldb.read.values.cells import literal
from reldb.read.values.dates import DateStyle, month_numbers, order_of

# The patterns suit both Python and DuckDB.
MIDNIGHT = "[ T]0?0:00(:00)?$"
_WORD, _REST = "([A-Za-zА-яІі]+)", r"(\d{4}|\d\d)(?: ?[гр]\.?| года| року)?(?:,? (?:at |в |о )?(\d.*))?$"
# Dates with a month's name: the pattern, and the groups of the day and of the month.
_NAMED = ((rf"^(\d\d?)[-./ ]{_WORD}[-./, ]+{_REST}", 1, 2), (rf"^{_WORD}[. ]+(\d\d?),? {_REST}", 2, 1))


@dataclass(frozen=True)
class TextSql:
    """SQL for a cell as text, and the first such cells."""

    sql: str
    cells: Sequence[str]

    def is_mostly(self, regex: str) -> bool:
        return 2 * sum(bool(re.fullmatch(regex, cell, re.ASCII)) for cell in self.cells) > len(self.cells)

    def without(self, regex: str) -> "TextSql":
        cells = [re.sub(regex, "", cell) for cell in self.cells]
        sql = f"regexp_replace({self.sql}, {literal(regex)}, '')"
        return self if cells == self.cells else TextSql(sql, cells)

    def only(self, regex: str, sql: str) -> str:
        return f"CASE WHEN regexp_full_match({self.sql}, {literal(regex)}) THEN {sql} END"


@dataclass(frozen=True)
class TimestampSql:
    """SQL for a timestamp, which is NULL for a cell in any other spelling."""

    sql: str
    is_utc: bool = False
    has_short_year: bool = False

    @property
    def check(self) -> str:
        """Outside these years DuckDB's reading of a short year differs, or the date may be implausible."""
        last = dt.date.today().year + 1 if self.has_short_year else dates.LAST_YEAR
        return f"CASE WHEN {{0}} BETWEEN '1970-01-02' AND '{last}-12-31' THEN {{0}} END"


def parse_sql(text: TextSql, style: DateStyle) -> TimestampSql:
    if text.is_mostly(dates.SERIAL):
        return TimestampSql(text.only(dates.SERIAL, _serial(text.sql, style)))
    if text.is_mostly(dates.UNIX):
        microseconds = f"try_cast(rpad(replace({text.sql}, '.', ''), 16, '0') AS BIGINT)"
        return TimestampSql(text.only(dates.UNIX, f"make_timestamp({microseconds})"), is_utc=True)
    text = _with_month_numbers(text)
    if not (formats := _usual_formats(text.cells, style)):
        return TimestampSql("NULL::TIMESTAMP")
    sql = f"coalesce({', '.join(f'try_strptime({text.sql}, {literal(form)})' for form in formats)})"
    is_utc = "%z" in formats[0]
    return TimestampSql(
        f"try(make_timestamp(epoch_us({sql})))" if is_utc else sql, is_utc, "%y" in formats[0]
    )


def joined(day: TextSql, clock: TextSql, style: DateStyle) -> TextSql:
    """A date and a time of day from two columns as one text. Their cells are those of the same rows."""
    day, clock = day.without(MIDNIGHT), clock.without(f"^{dates.DAY_ZERO}")
    if day.is_mostly(r"\d{5}"):
        sql = day.only(r"\d{5}", f"strftime({_serial(day.sql, style)}, '%Y-%m-%d')")
        day = TextSql(sql, ["2000-01-01"] * len(day.cells))
    if clock.is_mostly(dates.DAY_FRACTION):
        sql = clock.only(dates.DAY_FRACTION, f"strftime({_serial(clock.sql, style)}, '%H:%M:%S.%f')")
        clock = TextSql(sql, ["00:00:00.0"] * len(clock.cells))
    cells = list(map(" ".join, zip(day.cells, clock.cells, strict=True)))
    return TextSql(f"{day.sql} || ' ' || {clock.sql}", cells)


def _serial(text: str, style: DateStyle) -> str:
    text = f"replace({text}, ',', '.')"
    seconds = f"(try_cast({text} AS DOUBLE) * 86400)"
    resolution = f"greatest(86400 * pow(10, -length(split_part({text}, '.', 2))), 0.001)"
    whole = f"floor({seconds} + 0.5)"
    milliseconds = (
        f"CASE WHEN abs({seconds} - {whole}) <= {resolution} THEN {whole} * 1000 "
        f"ELSE floor({seconds} * 1000 + 0.5) END"
    )
    return (
        f"TIMESTAMP '{dates.EPOCHS[style.epoch or 1900]}' + to_microseconds(({milliseconds})::BIGINT * 1000)"
    )


def _with_month_numbers(text: TextSql) -> TextSql:
    """`5 марта 2021 г.` becomes `5~3~2021`, which is always day, month, year."""
    for regex, day, month in _NAMED:
        # DuckDB itself reads 05-Mar-21, and faster.
        if text.is_mostly(regex) and not text.is_mostly(r"\d+([- ])[A-Za-z]{3}\1\d+( \d.*)?"):
            numbers = ", ".join(f"{literal(name)}: '{number}'" for name, number in month_numbers().items())
            number = f"(MAP {{{numbers}}})[lower(regexp_extract({text.sql}, {literal(regex)}, {month}))]"
            shape = rf"\{day}~@~\3 \4"
            sql = f"rtrim(replace(regexp_replace({text.sql}, {literal(regex)}, '{shape}'), '@', {number}))"
            return TextSql(
                sql, [re.sub(regex, shape, cell).replace("@", "1").rstrip() for cell in text.cells]
            )
    return text


def _usual_formats(cells: Sequence[str], style: DateStyle) -> list[str]:
    """The commonest few formats, all with an offset or all without."""
    counts = Counter(_format(cell, style) for cell in cells[:: len(cells) // 200 + 1])
    formats = [form for form, _ in counts.most_common(4) if form]
    # DuckDB's %Y would take a two-digit year too, so the two kinds of year are not mixed either.
    return [form for form in formats if all((part in form) == (part in formats[0]) for part in ("%z", "%y"))]


def _format(cell: str, style: DateStyle) -> str | None:
    found = re.fullmatch(
        r"(.+?)(?:(, | |T)\d\d?:\d\d(:\d\d)?([.,]\d{1,6}0*)?( ?[AP]M)?( ?[-+]\d\d:?\d*|Z)?)?", cell
    )
    if not found or not (day := _day_format(found[1], style)):
        return None
    between, seconds, part, half, zone = (group or "" for group in found.groups()[1:])
    if not between:
        return day
    if part and not seconds:
        return None
    # SQL Server writes seven decimals of a second.
    part = part and f"{part[0]}%f{part[7:]}"
    clock = ("%I" if half else "%H") + ":%M" + (seconds and ":%S") + part
    return day + between + clock + (half and half[:-2] + "%p") + (zone and " " * (zone[0] == " ") + "%z")


def _day_format(text: str, style: DateStyle) -> str | None:
    if found := re.fullmatch(r"\d{4}([-/.])\d\d?\1\d\d?", text):
        return found[1].join(["%Y", "%m", "%d"])
    if found := re.fullmatch(r"\d\d?([- ~])([A-Za-z]{3}|(?<=~)1)\1(\d{4}|\d\d)", text):
        return found[1].join(["%d", "%m" if found[1] == "~" else "%b", "%Y" if len(found[3]) == 4 else "%y"])
    if (found := dates.YEAR_LAST.fullmatch(text)) and (order := order_of(found[2], found[4], style)):
        parts = ["%d", "%m"] if order == "dmy" else ["%m", "%d"]
        return found[2].join([*parts, "%Y" if len(found[4]) == 4 else "%y"])
    return None
