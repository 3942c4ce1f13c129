"""Binning of readings into cells of pressure and temperature.

A cell is placed at the time-weighted mean of its readings, so means are exact and other errors are of second
order. Steps are powers of two, counted from 0. Cells therefore nest, and however often they are pooled
again, no reading moves by more than the widest step.
"""

import math
from typing import NamedTuple

import numpy as np

from reldb.stats.arrays import Floats, Integers

_PRESSURE_LEVELS, _TEMPERATURE_LEVELS = 1024, 64
_FEWEST_PRESSURE_LEVELS, _FEWEST_TEMPERATURE_LEVELS = 32, 8
_FINEST_STEP = 2.0**-30
# In a trunk line, about this many kelvins change the stress as much as 1 MPa of pressure does.
_KELVINS_A_MPA = 32


class Cells(NamedTuple):
    pressure: Floats
    temperature: Floats
    readings: Floats
    seconds: Floats
    squared_seconds: Floats  # summed over the readings, for the effective sample size

    @classmethod
    def of_readings(cls, pressure: Floats, temperature: Floats, seconds: Floats) -> "Cells":
        return cls(pressure, temperature, np.ones(pressure.size), seconds, seconds * seconds)

    @classmethod
    def joined(cls, parts: "list[Cells]") -> "Cells":
        return cls(*map(np.concatenate, zip(*parts, strict=True)))

    def at(self, rows: Integers | slice) -> "Cells":
        return Cells(*(column[rows] for column in self))


class Steps(NamedTuple):
    """The cell sizes, which bound how far pooling has moved any reading."""

    pressure: float = 0.0
    temperature: float = 0.0

    def widened(self, other: "Steps") -> "Steps":
        return Steps(*map(max, self, other))


class _Axis:
    """Equal steps over some values. The level after the last is for those that are missing."""

    def __init__(self, values: Floats, most: int) -> None:
        low, high = float(np.fmin.reduce(values)), float(np.fmax.reduce(values))
        low, high = (0.0, 0.0) if math.isnan(low) else (low, high)
        self.varies = high > low
        self.step: float = 2.0 ** math.ceil(math.log2(max((high - low) / most, _FINEST_STEP)))
        self._first, self._last = math.floor(low / self.step), math.floor(high / self.step)
        places = values * (1 / self.step)
        places -= self._first
        self.level: Integers = np.fmin(places, self.count, out=places).astype(np.intp)

    @property
    def count(self) -> int:
        return self._last - self._first + 1

    def double(self) -> None:
        missing = self.level == self.count
        self.level = (self.level + (self._first & 1)) >> 1
        self.step, self._first, self._last = 2 * self.step, self._first >> 1, self._last >> 1
        self.level[missing] = self.count


class Grid:
    """The finest cells over some readings."""

    def __init__(self, pressure: Floats, temperature: Floats) -> None:
        self._pressure, self._temperature = pressure, temperature
        self._bands = _Axis(temperature, _TEMPERATURE_LEVELS)

    def extremes(self) -> Integers:
        """The rows of the highest pressure in each band of temperature, the lowest, the coldest and the hottest."""
        pressure, temperature, band = self._pressure, self._temperature, self._bands.level
        tops = np.full(self._bands.count + 1, -np.inf)
        np.maximum.at(tops, band, pressure)
        highest = np.flatnonzero(pressure == tops.take(band))
        rows = [*highest[np.unique(band[highest], return_index=True)[1]], pressure.argmin()]
        if self._bands.varies:
            rows += [(temperature == end.reduce(temperature)).argmax() for end in (np.fmin, np.fmax)]
        return np.unique(rows)

    def pool(self, rows: Cells, apart: Integers, most: int) -> tuple[Cells, Steps]:
        """Pool the rows, except those in `apart`, into about `most` cells. The grid cannot be used again."""
        levels, bands = _Axis(rows.pressure, _PRESSURE_LEVELS), self._bands
        cell = bands.level * levels.count
        cell += levels.level + 1
        cell[apart] = 0
        weighted = (rows.pressure * rows.seconds, rows.temperature * rows.seconds, *rows[2:])
        sums = [np.bincount(cell, column)[1:] for column in weighted]
        filled = np.flatnonzero(sums[-1] > 0)
        bands.level, levels.level = np.divmod(filled, levels.count)
        cell = _coarsened(levels, bands, most)
        pressure, temperature, readings, seconds, squares = (
            np.bincount(cell, total[filled]).astype(float) for total in sums
        )
        # Rounding makes the mean of equal readings exactly their value.
        means = ((total / seconds).round(10) for total in (pressure, temperature))
        steps = Steps(levels.step * levels.varies, bands.step * bands.varies)
        return Cells(next(means), next(means), readings, seconds, squares), steps


def _coarsened(levels: _Axis, bands: _Axis, most: int) -> Integers:
    """Double the step that affects stress less until at most `most` cells are filled, and number those."""
    while True:
        cell = bands.level * levels.count + levels.level
        filled = np.bincount(cell) > 0
        spare_levels = levels.count > _FEWEST_PRESSURE_LEVELS
        spare_bands = bands.count > _FEWEST_TEMPERATURE_LEVELS
        if np.count_nonzero(filled) <= most or not (spare_levels or spare_bands):
            return np.asarray((np.cumsum(filled) - 1)[cell])
        bands_are_finer = bands.step < _KELVINS_A_MPA * levels.step
        (bands if spare_bands and (bands_are_finer or not spare_levels) else levels).double()


def pooled(rows: Cells, most: int) -> tuple[Cells, Steps]:
    """The extreme rows as they are, and the others in about `most` cells."""
    if rows.pressure.size <= most:
        return rows, Steps()
    grid = Grid(rows.pressure, rows.temperature)
    extremes = grid.extremes()
    cells, steps = grid.pool(rows, extremes, most)
    return Cells.joined([cells, rows.at(extremes)]), steps
