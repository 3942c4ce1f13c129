"""A pressure log as the analyses see it: values weighted by how long they held."""

import datetime as dt
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from reldb.choices import MAX_GAP_H
from reldb.constants import SECONDS_AN_HOUR
from reldb.selection import Selection
from reldb.stats.arrays import Floats, Integers
from reldb.stats.logs.pooling import Peaks, PooledLog
from reldb.stats.logs.stretch import HOUR
from reldb.stats.logs.timeline import Gaps
from reldb.store.logs.readings import Sensor, to_datetime
from reldb.store.logs.sensors import select_log
from reldb.store.records import Store

SHORT_LOG_DAYS = 8
_GAPS_LISTED = 20


@dataclass(frozen=True)
class Gap:
    """A period of unknown pressure."""

    segment: str
    sensor: str | None
    start: dt.datetime
    end: dt.datetime
    duration_h: float
    marked: Annotated[
        bool, "True if the historian marked it; false if it is a pause longer than `max_gap_h`."
    ]


@dataclass(frozen=True, kw_only=True)
class LogCoverage:
    """The extent of a pressure log, and its gaps."""

    readings: int
    first: Annotated[dt.datetime, "The time of the first reading."]
    last: Annotated[dt.datetime, "The time of the last reading."]
    sensors: int
    logged_h: Annotated[float, "The time that the readings cover, summed over the sensors."]
    max_pressure_mpa: float
    resolution_mpa: Annotated[
        float | None, "The most by which summaries moved a pressure. Null if they moved none."
    ]
    resolution_c: Annotated[
        float | None, "The most by which summaries moved a temperature. Null if they moved none."
    ]
    max_gap_h: Annotated[float, "A longer pause between readings is a gap."]
    gaps: int
    gap_h: Annotated[float, "The length of all gaps, summed over the sensors."]
    longest_gaps: Annotated[tuple[Gap, ...], f"Up to {_GAPS_LISTED}, the longest first."]

    @property
    def is_short(self) -> bool:
        return _is_short(self.first, self.last)


@dataclass(frozen=True, kw_only=True, eq=False)
class Load:
    """A row for each pair of pressure and temperature in each slot, in time order. A missing temperature is NaN."""

    slot: Integers  # the bootstrap's unit: a day, part of a day in a short log, or days in a very long one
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

    The last reading, and one before a pause over `max_gap_h`, holds for the sensor's median interval.
    """
    log = select_log(store, selection, max_gap_h)
    pooled = PooledLog(*log.limits(), very_long=log.is_very_long)
    gaps: dict[Sensor, Gaps] = {}
    extents = []
    for sensor, timeline in log.timelines():
        gaps[sensor] = timeline.gaps()
        if timeline.readings:
            extents.append((timeline.first, timeline.last))
            pooled.add(timeline)
    first, last = min(start for start, _ in extents), max(end for _, end in extents)
    is_short = _is_short(to_datetime(first), to_datetime(last))
    slot, rows = pooled.rows(sliced=(first, last) if is_short else None)
    peaks, lengths = pooled.peaks(), np.concatenate([found.length for found in gaps.values()])
    return Load(
        slot=slot,
        pressure_mpa=rows.pressure,
        temperature_c=rows.temperature,
        readings=rows.readings,
        seconds=rows.seconds,
        squared_seconds=rows.squared_seconds,
        peaks=peaks,
        daily_mean_mpa=pooled.daily_means(),
        coverage=LogCoverage(
            readings=int(rows.readings.sum()),
            first=to_datetime(first),
            last=to_datetime(last),
            sensors=len(extents),
            logged_h=float(rows.seconds.sum()) / SECONDS_AN_HOUR,
            max_pressure_mpa=float(peaks.pressure_mpa.max()),
            resolution_mpa=pooled.steps.pressure or None,
            resolution_c=pooled.steps.temperature or None,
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
        Gap(*sensor, to_datetime(start), to_datetime(start + length), length / HOUR, bool(marked))
        for sensor, found in gaps.items()
        for start, length, marked in np.transpose(found)[
            np.lexsort((found.start, -found.length))[:_GAPS_LISTED]
        ].tolist()
    ]
    return tuple(sorted(listed, key=lambda gap: (-gap.duration_h, gap.start))[:_GAPS_LISTED])
