"""Local clock times to UTC, through the hours that are skipped and repeated when the clocks change."""

import datetime as dt
import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from operator import gt
from zoneinfo import ZoneInfo, available_timezones

from reldb.errors import ReldbError, suggest
from reldb.read.values.cells import CellError
from reldb.read.values.dates import offset
from reldb.wording import text

_DAY, _STEP = dt.timedelta(days=1), dt.timedelta(minutes=15)
_CHANGING_ZONES = (
    "Europe/London",
    "Europe/Berlin",
    "Europe/Kyiv",
    "Europe/Moscow",
    "America/New_York",
    "Australia/Sydney",
)


def zone_named(name: str) -> dt.tzinfo:
    if re.fullmatch(r"z|utc|gmt|(utc|gmt)? ?[-+](0?\d|1[0-4])(:?[0-5]\d)?", name.lower()):
        return offset(name.lower()) or dt.UTC
    known = {zone.lower(): zone for zone in available_timezones()}
    if name.lower() not in known:
        near = suggest(name, known.values())
        cure = near if near.key == "errors.did-you-mean" else text("read-columns.no-zone.cure")
        raise ReldbError("read-columns.no-zone", name=name, cure=cure)
    return ZoneInfo(known[name.lower()])


def zone_in(header: str) -> dt.tzinfo | None:
    """The zone that a header such as `Time (UTC+3)` names."""
    words = r"(?<![^\W_])(?:(?:utc|gmt)(?: ?[-+](?:1[0-4]|0?\d)(?::?[0-5]\d)?)?|msk|мск)(?![^\W_]| ?[-+] ?\d)"
    found = re.search(words, header.lower().replace("−", "-"))
    return offset(found[0]) if found else None


@dataclass(frozen=True)
class RepeatedHour:
    """The two passes run from `start` to `end`, in UTC. `offsets` are theirs, as --timezone takes them."""

    start: dt.datetime
    length: dt.timedelta
    offsets: tuple[str, ...]

    @property
    def end(self) -> dt.datetime:
        return self.start + 2 * self.length


def is_repeated_somewhere(moment: dt.datetime) -> bool:
    """Whether clocks show this local time twice in Europe, North America or Australia."""
    return any(gt(*_offsets(ZoneInfo(name), moment)) for name in _CHANGING_ZONES)


def _repeated_hour(zone: dt.tzinfo, moment: dt.datetime) -> RepeatedHour:
    early, late = offsets = _offsets(zone, moment)
    start = moment.replace(minute=moment.minute // 15 * 15, second=0, microsecond=0)
    while _offsets(zone, start - _STEP) == offsets:
        start -= _STEP
    return RepeatedHour(start - early, early - late, tuple(str(dt.timezone(shift)) for shift in offsets))


@dataclass
class _Passes:
    last: dt.datetime
    seen: set[dt.datetime] = field(default_factory=set)
    clocks_went_back: bool = False
    are_two: bool = False


class UtcConverter:
    """Turns a log's times into UTC. Row order distinguishes the two passes of a repeated hour."""

    def __init__(self, zone: dt.tzinfo | None, *, newest_first: bool = False) -> None:
        self.zone = zone
        self._newest_first = newest_first
        self._hours: dict[tuple[Hashable, dt.date], _Passes] = {}

    def to_utc(self, moment: dt.datetime, series: Hashable) -> dt.datetime:
        if moment.tzinfo is None and self.zone is not None:
            early, late = _offsets(self.zone, moment)
            if early < late:
                raise CellError(text("read-cells.skipped-time", zone=str(self.zone)))
            return moment - (late if early > late and self._is_second_pass(moment, series) else early)
        return moment.replace(tzinfo=None) - (moment.utcoffset() or dt.timedelta())

    def passed_once(self) -> set[RepeatedHour]:
        """The repeated hours that the times entered, without showing both passes."""
        twice = {day for (_, day), hour in self._hours.items() if hour.are_two}
        once = [hour.last for (_, day), hour in self._hours.items() if day not in twice]
        return {_repeated_hour(self.zone, moment) for moment in once if self.zone}

    def _is_second_pass(self, moment: dt.datetime, series: Hashable) -> bool:
        hour = self._hours.setdefault((series, moment.date()), _Passes(moment))
        hour.clocks_went_back |= moment > hour.last if self._newest_first else moment < hour.last
        again = hour.clocks_went_back or moment in hour.seen
        hour.last = moment
        hour.are_two |= again
        hour.seen.add(moment)
        return again != self._newest_first


def utc_sql(zone: dt.tzinfo, local: str, near: dt.datetime) -> str:
    """SQL for the UTC of a local time within ten years of `near`; NULL where the clocks were changing."""
    spans = sorted(_fixed_offset_spans(zone, near.year - 10, near.year + 11), key=lambda s: abs(s[0] - near))
    branches = (
        f"WHEN {local} BETWEEN '{start}' AND '{end}' THEN {local} - to_seconds({shift.total_seconds():.0f})"
        for start, end, shift in spans
    )
    return f"CASE {' '.join(branches)} END"


def _fixed_offset_spans(
    zone: dt.tzinfo, first_year: int, last_year: int
) -> Iterator[tuple[dt.datetime, dt.datetime, dt.timedelta]]:
    start = moment = dt.datetime(first_year, 1, 1)
    while moment.year < last_year:
        now = _offsets(zone, moment)
        moment += _DAY if _offsets(zone, moment + _DAY) == now else _STEP
        if _offsets(zone, moment) != now or moment.year == last_year:
            if now[0] == now[1]:
                yield start, moment - _STEP, now[0]
            start = moment


def _offsets(zone: dt.tzinfo, moment: dt.datetime) -> tuple[dt.timedelta, dt.timedelta]:
    """The offsets before and after a change of the clocks; equal if the time is not in one."""
    early, late = zone.utcoffset(moment), zone.utcoffset(moment.replace(fold=1))
    return early or dt.timedelta(), late or dt.timedelta()
