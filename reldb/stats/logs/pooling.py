"""Sensors' timelines as one weighted sample, of bounded size however long they are."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from reldb.stats.arrays import Floats, Integers
from reldb.stats.logs.cells import Cells, Grid, Steps, pooled
from reldb.stats.logs.stretch import DAY
from reldb.stats.logs.timeline import Timeline
from reldb.stats.sample import run_starts

_SLICES_OF_SHORT_LOG = 16
_MOST_SLOTS, _MOST_ROWS = 256, 750_000
_FEW_PEAKS = 100


class Peaks(NamedTuple):
    """Unpooled readings in order of days. They include each day's extremes."""

    day: Integers  # since 1970-01-01
    pressure_mpa: Floats
    temperature_c: Floats


class PooledLog:
    """A very long log is cut into slots of whole days, and a slot is pooled when it has too many rows."""

    def __init__(self, first: float, last: float, *, very_long: bool) -> None:
        self._first_day, days = int(first // DAY), int(last // DAY - first // DAY) + 1
        self._very_long = very_long
        self._days_a_slot = -(-days // _MOST_SLOTS) if very_long else 1
        self._cells_a_slot = _MOST_ROWS // -(-days // self._days_a_slot) if very_long else None
        self._slots: defaultdict[int, list[Cells]] = defaultdict(list)
        self._singles: list[tuple[Floats, Cells]] = []
        self._peaks: list[Peaks] = []
        self._daily_seconds, self._daily_integral = np.zeros(days), np.zeros(days)
        self.steps = Steps()

    def add(self, timeline: Timeline) -> None:
        self.steps = self.steps.widened(timeline.steps)
        time, singles = timeline.singles()
        day = (time // DAY).astype(np.intp) - self._first_day
        self._daily_seconds += np.bincount(day, singles.seconds, self._daily_seconds.size)
        self._daily_integral += np.bincount(day, singles.seconds * singles.pressure, self._daily_seconds.size)
        for date, cells in timeline.cells():
            self._daily_seconds[date - self._first_day] += cells.seconds.sum()
            self._daily_integral[date - self._first_day] += (cells.seconds * cells.pressure).sum()
            self._add_to_slot((date - self._first_day) // self._days_a_slot, cells)
        kept = _extremes(day, singles) if self._very_long else slice(None)
        self._peaks.append(
            Peaks(day[kept] + self._first_day, singles.pressure[kept], singles.temperature[kept])
        )
        if not self._very_long:
            self._singles.append((time, singles))
            return
        slot = day // self._days_a_slot
        for run in _runs(slot):
            self._add_to_slot(int(slot[run.start]), singles.at(np.arange(run.start, run.stop)))

    def rows(self, *, sliced: tuple[float, float] | None) -> tuple[Integers, Cells]:
        """The slot of each row, and the rows, in order of slots.

        If `sliced` is a (start, end) time and nothing is pooled, the slots are equal parts of it, not days.
        """
        parts = [
            (np.full(cells.pressure.size, slot), cells)
            for slot in self._slots
            for cells in [self._pool(slot)]
        ]
        for time, singles in self._singles:
            slot = time // DAY - self._first_day
            if sliced and not self._slots:
                slot = (time - sliced[0]) // ((sliced[1] - sliced[0]) // _SLICES_OF_SHORT_LOG + 1)
            parts.append((slot.astype(np.intp), singles))
        slots, rows = np.concatenate([slot for slot, _ in parts]), Cells.joined([cells for _, cells in parts])
        if self._very_long:
            order = slots.argsort(kind="stable")
            return slots[order], rows.at(order)
        return _equal_rows_merged(slots, rows)

    def peaks(self) -> Peaks:
        day, pressure, temperature = map(np.concatenate, zip(*self._peaks, strict=True))
        order = day.argsort(kind="stable")
        return Peaks(day[order], pressure[order], temperature[order])

    def daily_means(self) -> Floats:
        return self._daily_integral / np.where(self._daily_seconds > 0, self._daily_seconds, np.nan)

    def _add_to_slot(self, slot: int, cells: Cells) -> None:
        self._slots[slot].append(cells)
        most = self._cells_a_slot
        if most and sum(part.pressure.size for part in self._slots[slot]) > 4 * most:
            self._pool(slot)

    def _pool(self, slot: int) -> Cells:
        cells = Cells.joined(self._slots[slot])
        if self._cells_a_slot:
            cells, steps = pooled(cells, self._cells_a_slot)
            self.steps = self.steps.widened(steps)
        self._slots[slot] = [cells]
        return cells


def _runs(labels: Integers) -> Iterator[slice]:
    return (slice(*ends) for ends in pairwise([*run_starts(labels).tolist(), labels.size]))


def _extremes(day: Integers, singles: Cells) -> Integers:
    kept = np.ones(day.size, bool)
    for run in _runs(day):
        if run.stop - run.start > _FEW_PEAKS:
            kept[run] = False
            kept[run.start + Grid(singles.pressure[run], singles.temperature[run]).extremes()] = True
    return np.flatnonzero(kept)


def _equal_rows_merged(slots: Integers, rows: Cells) -> tuple[Integers, Cells]:
    """In order of slot, pressure and temperature."""
    key = slots
    for column in (rows.pressure, rows.temperature):
        distinct, ranks = np.unique(column, return_inverse=True)
        key = key * distinct.size + ranks
    order = key.argsort()
    starts = run_starts(key[order])
    firsts = order[starts]
    sums = (np.add.reduceat(column[order], starts) for column in rows[2:])
    return slots[firsts], Cells(rows.pressure[firsts], rows.temperature[firsts], *sums)
