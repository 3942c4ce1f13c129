"""Rainflow counting (ASTM E1049), in a form that can be merged.

A range closes as a full cycle when neither range beside it is smaller. What never closes is the residue,
and its ranges are half cycles. The totals are those of the standard's three-point rule. A cycle that closes
within a piece of a record also closes within the whole, so pieces can be counted separately and merged exactly.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reldb.stats.arrays import Floats
from reldb.stats.sample import run_starts

# A sweep that closes fewer than one cycle in this many points is slower than a plain loop.
_POINTS_A_CYCLE = 200


@dataclass(frozen=True)
class Rainflow:
    """The closed cycles, as distinct ascending `ranges` with their `counts`, and the points left open."""

    ranges: Floats
    counts: Floats
    residue: Floats

    def spectrum(self) -> tuple[Floats, Floats]:
        """Every range with its count, each range of the residue counting 0.5."""
        halves = np.abs(np.diff(self.residue))
        return _tally([self.ranges, halves], [self.counts, np.full(halves.size, 0.5)])


def rainflow(values: ArrayLike) -> Rainflow:
    """Count one sequence of readings, given in time order."""
    points = turning_points(np.asarray(values, float))
    closed = [np.empty(0)]
    while points.size >= 4:
        ranges, points = _sweep(points)
        closed.append(ranges)
        if not ranges.size:
            break
        if ranges.size * _POINTS_A_CYCLE < points.size:
            ranges, points = _close_with_stack(points)
            closed.append(ranges)
            break
    distinct, counts = np.unique(np.concatenate(closed), return_counts=True)
    return Rainflow(distinct, counts.astype(float), points)


def merge(pieces: Iterable[Rainflow]) -> Rainflow:
    """The count of consecutive pieces of one record, as if it had been counted whole."""
    parts = list(pieces)
    seams = rainflow(np.concatenate([np.empty(0), *(part.residue for part in parts)]))
    parts.append(seams)
    return Rainflow(*_tally([part.ranges for part in parts], [part.counts for part in parts]), seams.residue)


def turning_points(values: Floats) -> Floats:
    """The peaks and valleys, with the first and last values."""
    if values.size > 1:
        values = values.compress(np.concatenate([[True], values[1:] != values[:-1]]))
    if values.size < 3:
        return values
    rising = values[1:] > values[:-1]
    return values.compress(np.concatenate([[True], rising[1:] != rising[:-1], [True]]))


def _sweep(points: Floats) -> tuple[Floats, Floats]:
    """Close at once all the ranges that their neighbours enclose."""
    ranges = np.abs(np.diff(points))
    inner = ranges[1:-1]
    starts = np.flatnonzero((inner <= ranges[:-2]) & (inner <= ranges[2:])) + 1
    # Equal ranges in a row share their points, so only every other one can close.
    follows = np.diff(starts, prepend=-1) == 1
    if follows.any():
        first_of_run = np.maximum.accumulate(starts * ~follows)
        starts = starts.compress((starts - first_of_run) & 1 == 0)
    kept = np.ones(points.size, bool)
    kept[starts] = kept[starts + 1] = False
    return ranges[starts], points.compress(kept)


def _close_with_stack(points: Floats) -> tuple[Floats, Floats]:
    """Close cycles one by one. This is faster than sweeps on deeply nested cycles."""
    closed: list[float] = []
    stack: list[float] = []
    for point in points.tolist():
        while len(stack) >= 3:
            inner = abs(stack[-1] - stack[-2])
            if inner > abs(point - stack[-1]) or inner > abs(stack[-2] - stack[-3]):
                break
            closed.append(inner)
            del stack[-2:]
        stack.append(point)
    return np.array(closed), np.array(stack)


def _tally(ranges: list[Floats], counts: list[Floats]) -> tuple[Floats, Floats]:
    values = np.concatenate(ranges)
    if not values.size:
        return values, values
    order = values.argsort(kind="stable")  # quick, as the parts are sorted already
    values = values[order]
    firsts = run_starts(values)
    return values[firsts], np.add.reduceat(np.concatenate(counts)[order], firsts)
