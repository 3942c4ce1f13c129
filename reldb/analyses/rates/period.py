"""Days as numbers, and the period that a set of acts can be taken to cover."""

import datetime as dt
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from reldb.constants import DAYS_A_YEAR
from reldb.stats.arrays import Floats

_EPOCH = dt.date(1970, 1, 1)
# A stretch without acts is put down to missing records where chance would give it less than once in 100.
_TOO_QUIET = math.log(100)


def day_number(day: dt.date) -> int:
    return (day - _EPOCH).days


def date_of(number: float) -> dt.date:
    return _EPOCH + dt.timedelta(days=math.floor(number))


def day_numbers(dates: "pd.Series[Any]") -> Floats:
    """NaN where there is no date."""
    days = dates.to_numpy("datetime64[D]")
    return np.where(np.isnat(days), np.nan, days.astype(float))


def new_year(years: Any) -> Floats:
    """The day number of each year's 1 January."""
    starts = (np.asarray(years, int) - 1970).astype("datetime64[Y]")
    return np.asarray(starts.astype("datetime64[D]").astype(float))


def in_period(acts: pd.DataFrame, start: dt.date | None, end: dt.date | None) -> "pd.Series[bool]":
    return acts["day"].between(day_number(start or dt.date.min), day_number(end or dt.date.max) + 1)


@dataclass(frozen=True)
class Span:
    """The first and last act of a register, which are all that tells when it was kept."""

    first: dt.date
    last: dt.date
    acts: int

    @classmethod
    def of(cls, days: "pd.Series[float]") -> "Span":
        return cls(date_of(days.min()), date_of(days.max()), len(days))

    def too_quiet(self, since: dt.date, until: dt.date) -> bool:
        """Whether so long a time without an act is beyond chance at the register's usual pace."""
        kept_days = max((self.last - self.first).days, DAYS_A_YEAR)
        return (until - since).days * (self.acts - 1) / kept_days > _TOO_QUIET

    @property
    def start(self) -> dt.date:
        """The start of the first act's year, unless the register evidently began later."""
        january = dt.date(self.first.year, 1, 1)
        return self.first if self.too_quiet(january, self.first) else january

    @property
    def end(self) -> dt.date:
        december = dt.date(self.last.year, 12, 31)
        return self.last if self.too_quiet(self.last, december) else december
