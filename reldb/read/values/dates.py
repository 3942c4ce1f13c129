"""Dates and times as people, spreadsheets and historians write them."""

import datetime as dt
import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from typing import Literal

from reldb.choices import DateOrder
from reldb.read.values.cells import CellError, FlaggedCells, fold
from reldb.read.values.numbers import without_footnotes
from reldb.resources import load_toml
from reldb.wording import text

FIRST_YEAR, LAST_YEAR = 1850, 2100
# Dates that prove whether the day or the month is first, for an SQL search of the whole column.
UNAMBIGUOUS = r"^\s*((1[3-9]|[23]\d)[/-]\d\d?|\d\d?[/-](1[3-9]|[23]\d))[/-]\d"

# A spreadsheet's day number, its time of day, and Unix seconds or milliseconds.
SERIAL, DAY_FRACTION, UNIX = r"\d{5}([.,]\d+)?", r"0([.,]\d{3,}|[.,]5|[.,][27]5)?", r"1\d{9}(\d{3}|\.\d+)?"
# What Access and SQL Server put before a time that has no date.
DAY_ZERO = r"(1899-12-30|30[./]12[./]1899|12/30/1899|1900-01-01) "
EPOCHS = {1900: dt.datetime(1899, 12, 30), 1904: dt.datetime(1904, 1, 1)}

_CLOCK = (
    r"(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,:](?P<part>\d+))?)? ?(?P<half>[ap]\.?m\.?)?"
    r" ?(?P<zone>z|utc|gmt|msk|мск|(?:utc|gmt)? ?[-+]\d\d?(?::?\d\d)?)?"
)
_WITH_CLOCK = re.compile(rf"(?P<day>.+?)(?:t|,? (?:at |в |о )?|_){_CLOCK}", re.ASCII)
_CLOCK_FIRST = re.compile(rf"{_CLOCK},? (?P<day>.+)", re.ASCII)
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]|)(\d\d?)\2(\d\d?)", re.ASCII)
YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)", re.ASCII)
_YEAR_WORD = re.compile(r"(?<=\d) ?(?:года|року|год|рік|г|р)\.?(?=$|[ ,])")


class AmbiguousDateError(CellError):
    pass


@dataclass(frozen=True)
class DateStyle:
    order: DateOrder | None = None
    # A stated order also settles dotted dates, and dashed ones that might start with a short year.
    stated: bool = False
    # Where a spreadsheet's serial numbers start; None where the file does not say.
    epoch: Literal[1900, 1904] | None = None
    # In a log, 2000 is a count of seconds or a time of day, and never a year.
    needs_day: bool = False


def parse_datetime(cell: str, style: DateStyle, flagged: FlaggedCells) -> dt.datetime:
    """The date and time as written; it has a `tzinfo` only if the cell gives an offset."""
    written = fold(without_footnotes(cell)).replace("−", "-")
    written = re.sub(r"^(\d{8})[t _]?(\d\d)(\d\d)(\d\d)(z?)$", r"\1 \2:\3:\4\5", written)
    written = re.sub(r"(?<=\d{4}) (\d\d?)[.-](\d\d)[.-](\d\d)$", r" \1:\2:\3", written)
    try:
        if found := _CLOCK_FIRST.fullmatch(written) or _WITH_CLOCK.fullmatch(written):
            day = _day(found["day"], style)
            moment = (day + _time_of_day(found)).replace(tzinfo=offset(found["zone"]))
        elif re.fullmatch(_CLOCK, written):
            raise CellError(text("read-cells.time-only"))
        elif not style.needs_day and (first := _first_day(written)):
            flagged.add("partial-date", cell)
            moment = first
        elif re.fullmatch(SERIAL, written):
            if style.epoch is None:
                flagged.add("serial-dates", cell)
            moment = _serial(written.replace(",", "."), style.epoch or 1900)
        elif re.fullmatch(UNIX, written):
            microseconds = int(written.replace(".", "").ljust(16, "0")[:16])
            moment = dt.datetime(1970, 1, 1, tzinfo=dt.UTC) + dt.timedelta(microseconds=microseconds)
        else:
            moment = _day(written, style)
    except (ValueError, OverflowError):
        raise CellError(text("read-cells.no-such-date")) from None
    if not FIRST_YEAR <= moment.year <= LAST_YEAR:
        raise CellError(text("read-cells.implausible-year", year=moment.year))
    return moment


def clock_text(cell: str) -> str | None:
    """A cell that holds only a time of day, as text to follow a date. Spreadsheets keep it as a fraction."""
    written = re.sub(f"^{DAY_ZERO}", "", fold(cell))
    # Excel stores 24:00 as day 1.
    if written == "1900-01-01":
        return "24:00"
    if re.fullmatch(_CLOCK, written):
        return written
    if re.fullmatch(DAY_FRACTION, written):
        return f"{_serial(written.replace(',', '.'), 1900):%H:%M:%S.%f}"
    return None


def offset(written: str | None) -> dt.timezone | None:
    """The fixed offset in `Z`, `MSK`, `+03:00` or `UTC+3`."""
    if not written:
        return None
    if found := re.search(r"([-+])(\d\d?):?(\d\d)?$", written):
        span = dt.timedelta(hours=int(found[2]), minutes=int(found[3] or 0))
        return dt.timezone(-span if found[1] == "-" else span)
    return dt.timezone(dt.timedelta(hours=3)) if written in ("msk", "мск") else dt.UTC


def orders_shown(cells: Iterable[str]) -> set[DateOrder]:
    """The orders that slashed and dashed dates among these cells prove."""
    shown: set[DateOrder] = set()
    for cell in cells:
        if (found := YEAR_LAST.match(cell.strip())) and found[2] != ".":
            first, second = int(found[1]), int(found[3])
            if min(first, second) <= 12 < max(first, second) <= 31:
                shown.add("dmy" if first > 12 else "mdy")
    return shown


def order_of(separator: str, year: str, style: DateStyle) -> DateOrder | None:
    if style.stated:
        return style.order
    if separator == ".":
        return "dmy"
    return None if separator == "-" and len(year) == 2 else style.order


def _day(written: str, style: DateStyle) -> dt.datetime:
    written = _YEAR_WORD.sub("", written).strip(" ,")
    if re.fullmatch(r"\d{5}", written):
        return _serial(written, style.epoch or 1900)
    if (found := _YEAR_FIRST.fullmatch(written)) and (found[2] or len(written) == 8):
        return dt.datetime(int(found[1]), int(found[3]), int(found[4]))
    if not (found := YEAR_LAST.fullmatch(written)):
        return _named_day(written)
    first, separator, second, year = found.groups()
    order = order_of(separator, year, style)
    if order is None and separator == "-" and len(year) == 2:
        raise AmbiguousDateError(text("read-cells.ambiguous-year"))
    if order is None and int(first) != int(second):
        raise AmbiguousDateError(text("read-cells.ambiguous-day"))
    day, month = (second, first) if order == "mdy" else (first, second)
    return dt.datetime(_full_year(year), int(month), int(day))


def _named_day(written: str) -> dt.datetime:
    ignored = load_toml("ingest", "marks.toml")["date_words"]
    words = [word for word in re.findall(r"\d+|[^\W\d]+(?:'\w+)?", written) if word not in ignored]
    months = [month_numbers()[word] for word in words if word in month_numbers()]
    digits = [word for word in words if word.isdecimal()]
    if len(words) == 3 and len(months) == 1 and len(digits) == 2:
        year, day = digits if len(digits[0]) == 4 else digits[::-1]
        if len(year) in (2, 4):
            return dt.datetime(_full_year(year), months[0], int(day))
    raise CellError(text("read-cells.not-a-date"))


def _first_day(written: str) -> dt.datetime | None:
    """The start of a bare year, or of a month and year. As a serial number, 1985 would be a day in 1905."""
    written = _YEAR_WORD.sub("", written)
    if found := re.fullmatch(r"(\d{4})(?:\.0|-(\d\d))?", written):
        return dt.datetime(int(found[1]), int(found[2] or 1), 1)
    if found := re.fullmatch(r"(\d\d?|[^\W\d]+)[-./, ]+(\d{4})", written):
        month = int(found[1]) if found[1].isdecimal() else month_numbers().get(found[1])
        return None if month is None else dt.datetime(int(found[2]), month, 1)
    return None


def _full_year(digits: str) -> int:
    """A two-digit year is the latest year with those digits, no later than next year."""
    if len(digits) == 4:
        return int(digits)
    latest = dt.date.today().year + 1
    return latest - (latest - int(digits)) % 100


def _time_of_day(found: re.Match[str]) -> dt.timedelta:
    hour, minute, second = int(found["hour"]), int(found["minute"]), int(found["second"] or 0)
    if found["half"]:
        if hour > 12:
            raise ValueError
        hour = hour % 12 + 12 * found["half"].startswith("p")
    if minute > 59 or second > 59 or (hour, minute, second) > (24, 0, 0):
        raise ValueError
    microseconds = int((found["part"] or "").ljust(6, "0")[:6])
    return dt.timedelta(hours=hour, minutes=minute, seconds=second, microseconds=microseconds)


def _serial(written: str, epoch: int) -> dt.datetime:
    seconds = float(written) * 86_400
    # Round to a whole second if that is within the resolution of the digits given.
    resolution = max(86_400 * 10.0 ** -len(written.partition(".")[2]), 0.001)
    whole = math.floor(seconds + 0.5)
    milliseconds = whole * 1000 if abs(seconds - whole) <= resolution else math.floor(seconds * 1000 + 0.5)
    return EPOCHS[epoch] + dt.timedelta(milliseconds=milliseconds)


@cache
def month_numbers() -> dict[str, int]:
    names = load_toml("ingest", "marks.toml")["months"]
    return {name: number for number, spellings in enumerate(names, 1) for name in spellings.split()}
