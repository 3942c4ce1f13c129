"""Local clock times to UTC, through the hours that are skipped and repeated when the clocks change."""

import datetime as dt
import re
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from zoneinfo import ZoneInfo, available_timezones

from reldb.errors import ReldbError, suggest
from reldb.read.values.cells import CellError
from reldb.read.values.dates import offset
from reldb.wording import text

_DAY, _STEP = dt.timedelta(days=1), dt.timedelta(minutes=15)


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


@dataclass
class _RepeatedHour:
    last: dt.datetime
    seen: set[dt.datetime] = field(default_factory=set)
    clocks_went_back: bool = False


class UtcConverter:
    """Turns a log's times into UTC. Row order distinguishes the two passes of a repeated hour."""

    def __init__(self, zone: dt.tzinfo | None, *, newest_first: bool = False) -> None:
        self._zone = zone
        self._newest_first = newest_first
        self._hours: dict[Hashable, _RepeatedHour] = {}

    def to_utc(self, moment: dt.datetime, series: Hashable) -> dt.datetime:
        if moment.tzinfo is None and self._zone is not None:
            early, late = _offsets(self._zone, moment)
            if early < late:
                raise CellError(text("read-cells.skipped-time", zone=str(self._zone)))
            return moment - (late if early > late and self._is_second_pass(moment, series) else early)
        return moment.replace(tzinfo=None) - (moment.utcoffset() or dt.timedelta())

    def _is_second_pass(self, moment: dt.datetime, series: Hashable) -> bool:
        hour = self._hours.setdefault((series, moment.date()), _RepeatedHour(moment))
        hour.clocks_went_back |= moment > hour.last if self._newest_first else moment < hour.last
        again = hour.clocks_went_back or moment in hour.seen
        hour.last = moment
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
