"""Days as numbers, and the period in which a register's acts were recorded."""

import datetime as dt
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from reldb.constants import DAYS_A_YEAR
from reldb.stats.arrays import Floats

_EPOCH = dt.date(1970, 1, 1)
# A gap in which more acts than this were expected has a probability under 1 %, and suggests missing records.
_MOST_EXPECTED_IN_GAP = math.log(100)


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
class RecordingPeriod:
    """The period in which a register was kept, inferred from the dates of its first and last act."""

    first: dt.date
    last: dt.date
    acts: int

    @classmethod
    def of(cls, days: "pd.Series[float]") -> "RecordingPeriod":
        return cls(date_of(days.min()), date_of(days.max()), len(days))

    def is_improbable_gap(self, since: dt.date, until: dt.date) -> bool:
        """Whether so long a time without an act is improbable at the register's mean rate."""
        kept_days = max((self.last - self.first).days, DAYS_A_YEAR)
        return (until - since).days * (self.acts - 1) / kept_days > _MOST_EXPECTED_IN_GAP

    @property
    def start(self) -> dt.date:
        """1 January of the first act's year, or that act's date if the gap before it is improbable."""
        january = dt.date(self.first.year, 1, 1)
        return self.first if self.is_improbable_gap(january, self.first) else january

    @property
    def end(self) -> dt.date:
        december = dt.date(self.last.year, 12, 31)
        return self.last if self.is_improbable_gap(self.last, december) else december
