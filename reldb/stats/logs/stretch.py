"""The summary of an unbroken stretch of one sensor's log, such as a day.

A reading whose weight depends on a neighbouring stretch, or on the maximum gap, is not pooled. It is kept
among the `singles`, and `Timeline` gives it its weight.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from reldb.constants import SECONDS_A_DAY, SECONDS_AN_HOUR
from reldb.stats.arrays import Floats, Integers
from reldb.stats.logs.cells import Cells, Grid, Steps
from reldb.stats.rainflow import Rainflow, rainflow
from reldb.stats.sample import run_starts

SECOND = 1e6
HOUR = SECONDS_AN_HOUR * SECOND
DAY = SECONDS_A_DAY * SECOND
# A reading followed by a longer interval is never pooled, because that interval may count as a gap.
LONG_SPAN = 60 * SECOND
_READINGS_A_CELL, _FEWEST_CELLS, _MOST_CELLS = 16, 256, 2048
_MOST_EXACT = 512
_RANGE_BITS, _SPAN_BITS = 7, 10
RANGE_ERROR = 2.0 ** (1 - _RANGE_BITS)
_NONE = np.empty(0)
_NO_CELLS, _NO_STEPS = Cells(*[_NONE] * 5), Steps()


class Readings(NamedTuple):
    """In time order, with the gap marks among them."""

    time: Floats
    pressure: Floats
    temperature: Floats

    def at(self, rows: Integers | slice) -> "Readings":
        return Readings(*(column[rows] for column in self))


class Singles(NamedTuple):
    """Unpooled readings. `span` runs to the next timestamp; `sharers` counts the readings at this one."""

    time: Floats
    pressure: Floats
    temperature: Floats
    span: Floats
    sharers: Floats


class Holes(NamedTuple):
    """Times without readings: `after` one and `until` the next, with the first gap `mark` between them.

    The first hole has no beginning and the last no end. Only long or marked ones are listed between them.
    """

    after: Floats
    mark: Floats
    until: Floats


class Tally(NamedTuple):
    values: Floats
    counts: Floats


@dataclass(frozen=True, eq=False)
class Stretch:
    """Without `cells`, every reading is among the singles and nothing is lost."""

    first: float
    last: float
    singles: Singles
    holes: Holes
    spans: Tally
    cells: Cells = _NO_CELLS
    steps: Steps = _NO_STEPS
    closed: Tally = field(default_factory=lambda: Tally(_NONE, _NONE))
    residue: Floats = field(default_factory=lambda: _NONE)
    ranges_rounded: bool = False

    def cycles(self) -> Rainflow:
        if self.cells.pressure.size:
            return Rainflow(*self.closed, self.residue)
        return rainflow(self.singles.pressure)

    def packed(self) -> Floats:
        """As one row of numbers. Databases hold these, so the order is part of their format."""
        tables = (self.singles, self.holes, self.spans, self.cells, self.closed, (self.residue,))
        head = [self.first, self.last, *self.steps, self.ranges_rounded, *(table[0].size for table in tables)]
        return np.concatenate([head, *(column for table in tables for column in table)])

    @classmethod
    def unpacked(cls, numbers: Floats) -> "Stretch":
        first, last, pressure_step, temperature_step, rounded, *lengths = numbers[:11].tolist()
        tables, start = [], 11
        for width, length in zip((5, 3, 2, 5, 2, 1), map(int, lengths), strict=True):
            tables.append(numbers[start : start + width * length].reshape(width, length))
            start += width * length
        singles, holes, spans, cells, closed, (residue,) = tables
        return cls(
            *(first, last, Singles(*singles), Holes(*holes), Tally(*spans), Cells(*cells)),
            *(Steps(pressure_step, temperature_step), Tally(*closed), residue, bool(rounded)),
        )


def whole_stretch(log: Readings) -> Stretch:
    time, is_reading = log.time, ~np.isnan(log.pressure)
    span, sharers = np.diff(time, append=np.nan), is_reading.astype(float)
    opens_instant = is_reading
    if not span.all():
        starts = run_starts(time)
        rows = np.diff(starts, append=time.size)
        span, sharers = span[starts + rows - 1].repeat(rows), np.add.reduceat(sharers, starts).repeat(rows)
        opens_instant = (np.diff(time, prepend=np.nan) != 0) & (sharers > 0)
    singles, marks = Singles(*log, span, sharers), _NONE
    if not is_reading.all():
        singles, marks = Singles(*(column[is_reading] for column in singles)), time[sharers == 0]
    spans = span[opens_instant & (span > 0)]
    return Stretch(time[0], time[-1], singles, _holes(singles.time, marks), _tally(spans))


def pooled_stretch(log: Readings) -> Stretch:
    """Singles are the extremes, the readings of the first and last instants, and those before a long interval."""
    whole = whole_stretch(log)
    time, pressure, temperature, span, sharers = whole.singles
    if not time.size:
        return whole
    grid = Grid(pressure, temperature)
    apart = np.union1d(grid.extremes(), np.flatnonzero(~(span <= LONG_SPAN) | (time == whole.first)))
    most = min(max(time.size // _READINGS_A_CELL, _FEWEST_CELLS), _MOST_CELLS)
    cells, steps = grid.pool(Cells.of_readings(pressure, temperature, span / (sharers * SECOND)), apart, most)
    counted = rainflow(pressure)
    # Rounding merges ranges that differ only by floating-point error.
    closed = _merged(counted.ranges.round(12), counted.counts)
    rounded = closed.values.size > _MOST_EXACT
    spans = whole.spans
    if spans.values.size > _MOST_EXACT:
        spans = _merged(_rounded_up(spans.values, _SPAN_BITS), spans.counts)
    return replace(
        whole,
        singles=Singles(*(column[apart] for column in whole.singles)),
        spans=spans,
        cells=cells,
        steps=steps,
        closed=_in_classes(closed) if rounded else closed,
        residue=counted.residue,
        ranges_rounded=rounded,
    )


def _holes(times: Floats, marks: Floats) -> Holes:
    """Hole k lies between readings k − 1 and k."""
    marked, first_marks = np.unique(np.searchsorted(times, marks), return_index=True)
    is_listed = np.ones(times.size + 1, bool)
    is_listed[1:-1] = np.diff(times) > LONG_SPAN
    is_listed[marked] = True
    listed = np.flatnonzero(is_listed)
    mark = np.full(listed.size, np.nan)
    mark[np.searchsorted(listed, marked)] = marks[first_marks]
    return Holes(np.append(np.nan, times[listed[1:] - 1]), mark, np.append(times[listed[:-1]], np.nan))


def _tally(values: Floats) -> Tally:
    if values.size and values.min() == values.max():
        return Tally(values[:1].copy(), np.array([float(values.size)]))
    distinct, counts = np.unique(values, return_counts=True)
    return Tally(distinct, counts.astype(float))


def _merged(ascending: Floats, counts: Floats) -> Tally:
    starts = run_starts(ascending)[: ascending.size]
    return Tally(ascending[starts], np.add.reduceat(counts, starts))


def _rounded_up(values: Floats, bits: int) -> Floats:
    fraction, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.ceil(np.ldexp(fraction, bits)), exponent - bits))


def _in_classes(closed: Tally) -> Tally:
    """Replace each narrow class of ranges by (Σ n Δp³/Σ n)^(1/3), which preserves Σ n and Σ n Δp³."""
    classes = _rounded_up(closed.values, _RANGE_BITS)
    counts = _merged(classes, closed.counts).counts
    cubes = _merged(classes, closed.counts * closed.values * closed.values * closed.values).counts
    return Tally(np.cbrt(cubes / counts), counts)
