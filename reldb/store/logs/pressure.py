"""A pressure log as the analyses see it: values weighted by how long they held."""

import datetime as dt
from dataclasses import dataclass

import numpy as np

from reldb.constants import SECONDS_AN_HOUR
from reldb.selection import Selection
from reldb.stats.arrays import Floats, Integers
from reldb.stats.logs.pooling import Peaks, PooledLog
from reldb.stats.logs.stretch import HOUR
from reldb.stats.logs.timeline import Gaps
from reldb.store.logs.readings import Sensor, moment
from reldb.store.logs.sensors import select_log
from reldb.store.records import Store

MAX_GAP_H = 24.0
SHORT_LOG_DAYS = 8
_GAPS_LISTED = 20


@dataclass(frozen=True)
class Gap:
    """A time of unknown pressure: `marked` by the historian, or else just longer than the limit."""

    segment: str
    sensor: str | None
    start: dt.datetime
    end: dt.datetime
    duration_h: float
    marked: bool


@dataclass(frozen=True, kw_only=True)
class LogCoverage:
    """Hours are summed over the sensors. The resolutions are the most by which pooling moved a reading, if it did."""

    readings: int
    first: dt.datetime
    last: dt.datetime
    sensors: int
    logged_h: float
    max_pressure_mpa: float
    resolution_mpa: float | None
    resolution_c: float | None
    max_gap_h: float
    gaps: int
    gap_h: float
    longest_gaps: tuple[Gap, ...]

    @property
    def is_short(self) -> bool:
        return _is_short(self.first, self.last)


@dataclass(frozen=True, kw_only=True, eq=False)
class Load:
    """In time order, a row for each pressure and temperature that a slot saw. A missing temperature is NaN."""

    slot: Integers  # the smallest part that is resampled whole: a day, a slice of a short log, days of a long one
    pressure_mpa: Floats
    temperature_c: Floats
    readings: Floats
    seconds: Floats
    squared_seconds: Floats  # summed over the row's readings, for the effective sample size
    peaks: Peaks
    daily_mean_mpa: Floats  # for each day from the first of `peaks` to the last; NaN without readings
    coverage: LogCoverage


def load_of(store: Store, selection: Selection, *, max_gap_h: float = MAX_GAP_H) -> Load:
    """Each reading holds until its sensor's next reading or gap mark; readings of one instant share the time.

    The last reading, and one before a silence over `max_gap_h`, holds for the sensor's median interval.
    """
    log = select_log(store, selection, max_gap_h)
    gathering = PooledLog(*log.limits(), very_long=log.is_very_long)
    gaps: dict[Sensor, Gaps] = {}
    extents = []
    for sensor, timeline in log.timelines():
        gaps[sensor] = timeline.gaps()
        if timeline.readings:
            extents.append((timeline.first, timeline.last))
            gathering.add(timeline)
    first, last = min(start for start, _ in extents), max(end for _, end in extents)
    is_short = _is_short(moment(first), moment(last))
    slot, rows = gathering.rows(sliced=(first, last) if is_short else None)
    peaks, lengths = gathering.peaks(), np.concatenate([found.length for found in gaps.values()])
    return Load(
        slot=slot,
        pressure_mpa=rows.pressure,
        temperature_c=rows.temperature,
        readings=rows.readings,
        seconds=rows.seconds,
        squared_seconds=rows.squared_seconds,
        peaks=peaks,
        daily_mean_mpa=gathering.daily_means(),
        coverage=LogCoverage(
            readings=int(rows.readings.sum()),
            first=moment(first),
            last=moment(last),
            sensors=len(extents),
            logged_h=float(rows.seconds.sum()) / SECONDS_AN_HOUR,
            max_pressure_mpa=float(peaks.pressure_mpa.max()),
            resolution_mpa=gathering.steps.pressure or None,
            resolution_c=gathering.steps.temperature or None,
            max_gap_h=max_gap_h,
            gaps=lengths.size,
            gap_h=float(lengths.sum()) / HOUR,
            longest_gaps=_longest(gaps),
        ),
    )


def _is_short(first: dt.datetime, last: dt.datetime) -> bool:
    return (last.date() - first.date()).days + 1 < SHORT_LOG_DAYS


def _longest(gaps: dict[Sensor, Gaps]) -> tuple[Gap, ...]:
    listed = [
        Gap(*sensor, moment(start), moment(start + length), length / HOUR, bool(marked))
        for sensor, found in gaps.items()
        for start, length, marked in np.transpose(found)[
            np.lexsort((found.start, -found.length))[:_GAPS_LISTED]
        ].tolist()
    ]
    return tuple(sorted(listed, key=lambda gap: (-gap.duration_h, gap.start))[:_GAPS_LISTED])
