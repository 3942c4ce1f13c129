"""One sensor's stretches, merged into what the log would have given if it had been read whole."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from reldb.errors import ReldbError
from reldb.stats.arrays import Floats
from reldb.stats.logs.cells import Cells, Steps
from reldb.stats.logs.stretch import DAY, HOUR, LONG_SPAN, SECOND, Holes, Singles, Stretch
from reldb.stats.rainflow import Rainflow, merge

# The weight of a sensor's only reading, which has no interval.
_LONE_SPAN = HOUR


class Gaps(NamedTuple):
    start: Floats
    length: Floats
    marked: Floats


class Timeline:
    """The stretches come in time order. A timestamp shared by two consecutive ones counts once."""

    def __init__(self, stretches: Sequence[Stretch], max_gap: float) -> None:
        self._max_gap = max_gap
        followers = [*(stretch.first for stretch in stretches[1:]), np.nan]
        self._stretches = list(map(_without_shared_instant, stretches, followers))
        self._seams = np.array(followers) - [stretch.last for stretch in stretches]
        self.steps = reduce(Steps.widened, (stretch.steps for stretch in stretches))
        self.ranges_rounded = any(stretch.ranges_rounded for stretch in stretches)
        self.readings = sum(
            part.singles.time.size + int(part.cells.readings.sum()) for part in self._stretches
        )
        self._check_max_gap()

    @property
    def first(self) -> float:
        """The time of the first reading."""
        return float(self._holes.until[0])

    @property
    def last(self) -> float:
        return float(self._holes.after[-1])

    def singles(self) -> tuple[Floats, Cells]:
        """The unpooled readings, with their times. Each is weighted by the time to the next timestamp.

        The last one, and one before an interval over the maximum gap, is weighted by the median interval.
        """
        parts = [stretch.singles for stretch in self._stretches]
        time, pressure, temperature, span, sharers = map(np.concatenate, zip(*parts, strict=True))
        span = np.where(np.isnan(span), self._seams.repeat([part.time.size for part in parts]), span)
        held = np.where(span <= self._max_gap, span, self._median_span())
        return time, Cells.of_readings(pressure, temperature, held / (sharers * SECOND))

    def cells(self) -> Iterator[tuple[int, Cells]]:
        """The pooled readings, by day."""
        return ((int(part.first // DAY), part.cells) for part in self._stretches if part.cells.pressure.size)

    def gaps(self) -> Gaps:
        """Intervals over the maximum gap, and marked outages, each from its first mark to the next reading."""
        after, mark, until = self._holes
        silence = np.fmin(mark, until) - after
        silent, marked = silence > self._max_gap, ~np.isnan(mark)
        outage = np.fmin(until, self._stretches[-1].last) - mark
        return Gaps(
            np.append(after[silent], mark[marked]),
            np.append(silence[silent], outage[marked]),
            np.repeat([0.0, 1.0], [silent.sum(), marked.sum()]),
        )

    def long_intervals(self) -> Floats:
        """The intervals between readings that exceed the maximum gap, whether marked or not."""
        lengths = self._holes.until - self._holes.after
        return np.asarray(lengths[lengths > self._max_gap])

    def cycles(self) -> Rainflow:
        return merge(stretch.cycles() for stretch in self._stretches)

    @cached_property
    def _holes(self) -> Holes:
        """All holes, with each stretch's last hole joined to the first of the next stretch."""
        parts = [self._with_short_holes(stretch) for stretch in self._stretches]
        after, mark, until = map(np.concatenate, zip(*parts, strict=True))
        starts = np.append(0, np.flatnonzero(~np.isnan(after)))
        return Holes(after[starts], np.fmin.reduceat(mark, starts), np.fmin.reduceat(until, starts))

    def _with_short_holes(self, stretch: Stretch) -> Holes:
        if self._max_gap >= LONG_SPAN:
            return stretch.holes
        singles, (after, mark, until) = stretch.singles, stretch.holes
        is_new = (singles.span > self._max_gap) & ~np.isin(singles.time, after)
        times, rows = np.unique(singles.time[is_new], return_index=True)
        places = np.searchsorted(after[1:], times) + 1
        ends = times + singles.span[is_new][rows]
        return Holes(
            np.insert(after, places, times), np.insert(mark, places, np.nan), np.insert(until, places, ends)
        )

    def _median_span(self) -> float:
        parts = self._stretches
        ends_in_reading = np.array([np.isnan(part.singles.span[-1:]).any() for part in parts])
        seams = self._seams[ends_in_reading & (self._seams > 0)]
        spans = np.concatenate([seams, *(part.spans.values for part in parts)])
        if not spans.size:
            return _LONE_SPAN
        order = spans.argsort()
        counts = np.concatenate([np.ones(seams.size), *(part.spans.counts for part in parts)])
        reached = counts[order].cumsum()
        middle = np.searchsorted(reached, [(reached[-1] + 1) // 2, reached[-1] // 2 + 1])
        return float(spans[order[middle]].mean())

    def _check_max_gap(self) -> None:
        for stretch in self._stretches if self._max_gap < LONG_SPAN else ():
            spans = stretch.spans.values
            if stretch.cells.pressure.size and ((spans > self._max_gap) & (spans <= LONG_SPAN)).any():
                raise ReldbError("stats.max-gap-too-short")


def _without_shared_instant(stretch: Stretch, next_first: float) -> Stretch:
    if stretch.last != next_first:
        return stretch
    earlier = stretch.singles.time < next_first
    return replace(stretch, singles=Singles(*(column[earlier] for column in stretch.singles)))
