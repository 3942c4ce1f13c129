"""Count each sensor's cycles, choose the governing sensor, and make its histogram."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from reldb.analyses.cycles.result import CyclesResult, RangeClass, SensorCycles
from reldb.constants import DAYS_A_YEAR, HOURS_A_YEAR
from reldb.declaration import Arguments
from reldb.errors import NoDataError, ReldbError
from reldb.results import Notice, notice
from reldb.selection import Selection
from reldb.stats.arrays import Floats
from reldb.stats.logs.stretch import HOUR, RANGE_ERROR
from reldb.stats.logs.timeline import Timeline
from reldb.stats.steps import edges_up_to, round_step
from reldb.store.logs.readings import to_datetime
from reldb.store.logs.sensors import select_log
from reldb.store.records import Store

_SHORT_LOG_YEARS = 0.9
_MOST_CLASSES = 1000
# A tolerance for floating-point error, so that a range equal to a class's edge stays in that class.
_ROUNDING_MPA = 1e-9


def cycles(store: Store, segment: str, selection: Selection, options: Arguments) -> CyclesResult:
    """The sensor with the greatest Σ n Δp³ a year governs."""
    selection, max_gap_h = selection.plus(segment=segment), options.max_gap_h
    sensors, rounded = [], False
    for (_, name), timeline in select_log(store, selection, max_gap_h).timelines():
        if timeline.readings > 1:
            sensors.append(_count_sensor(name, timeline, options.min_range_mpa))
            rounded |= timeline.ranges_rounded
    if not sensors:
        raise NoDataError("cycles.refusal.one-reading", segment=segment)
    longest = max(item.logged_years for item in sensors)
    # A briefly logged sensor, such as a test gauge, gives no reliable yearly figure and cannot govern.
    candidates = [item for item in sensors if item.logged_years >= min(longest / 10, 1 / 12)]
    worst = max(
        candidates, key=lambda item: (item.sum_range_cubed_mpa3_per_year or 0, item.sum_range_cubed_mpa3)
    )
    return CyclesResult(
        **vars(worst),
        segment=segment,
        selection=selection,
        min_range_mpa=options.min_range_mpa,
        max_gap_h=max_gap_h,
        histogram=_histogram(worst, options.step_mpa),
        sensors=tuple(sensors),
        warnings=tuple(_warnings(worst, sensors, max_gap_h, rounded=rounded)),
    )


def _count_sensor(name: str | None, timeline: Timeline, min_range_mpa: float) -> SensorCycles:
    ranges, counts = timeline.cycles().spectrum()
    smallest = np.searchsorted(ranges, max(min_range_mpa - _ROUNDING_MPA, _ROUNDING_MPA))
    ranges, counts = ranges[smallest:], counts[smallest:]
    gaps, year = timeline.long_intervals(), HOURS_A_YEAR * HOUR
    gap_time = float(gaps.sum())
    years = (timeline.last - timeline.first - gap_time) / year
    count, cubed = float(counts.sum()), float(_damage(ranges, counts).sum())
    return SensorCycles(
        sensor=name,
        readings=timeline.readings,
        first=to_datetime(timeline.first),
        last=to_datetime(timeline.last),
        gaps=gaps.size,
        gap_years=gap_time / year,
        logged_years=years,
        count=count,
        cycles_per_year=count / years if years else None,
        max_range_mpa=float(ranges[-1]) if count else None,
        equivalent_range_mpa=math.cbrt(cubed / count) if count else None,
        sum_range_cubed_mpa3=cubed,
        sum_range_cubed_mpa3_per_year=cubed / years if years else None,
        ranges_mpa=ranges,
        counts=counts,
    )


def _damage(ranges: Floats, counts: Floats) -> Floats:
    return counts * ranges * ranges * ranges


def _histogram(sensor: SensorCycles, step_mpa: float | None) -> tuple[RangeClass, ...]:
    if sensor.max_range_mpa is None:
        return ()
    step = step_mpa or round_step(sensor.max_range_mpa, 15)
    if sensor.max_range_mpa / step > _MOST_CLASSES:
        least = round_step(sensor.max_range_mpa, _MOST_CLASSES)
        raise ReldbError("cycles.refusal.small-step", step=step, most=_MOST_CLASSES, least=least)
    edges = edges_up_to(sensor.max_range_mpa, step)
    places = np.searchsorted(edges[1:-1] + _ROUNDING_MPA, sensor.ranges_mpa)
    counts = np.bincount(places, sensor.counts)
    shares = np.bincount(places, _damage(sensor.ranges_mpa, sensor.counts)) / sensor.sum_range_cubed_mpa3
    return tuple(
        RangeClass(low, high, count, count / sensor.logged_years if sensor.logged_years else None, share)
        for low, high, count, share in zip(
            edges.tolist(), edges[1:].tolist(), counts.tolist(), shares.tolist(), strict=False
        )
    )


def _warnings(
    worst: SensorCycles, sensors: Sequence[SensorCycles], max_gap_h: float, *, rounded: bool
) -> Iterator[Notice]:
    if rounded:
        yield notice("cycles.rounded-log", share=RANGE_ERROR)
    if len(sensors) > 1:
        yield notice("cycles.several-sensors", n=len(sensors), sensor=worst.sensor)
    if not worst.logged_years:
        yield notice("cycles.gaps.only", hours=max_gap_h)
        return
    if worst.gaps:
        yield notice("cycles.gaps", n=worst.gaps, hours=max_gap_h, days=worst.gap_years * DAYS_A_YEAR)
    if worst.logged_years < _SHORT_LOG_YEARS:
        yield notice("cycles.short-log", days=worst.logged_years * DAYS_A_YEAR)
