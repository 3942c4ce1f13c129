"""What `rates` returns. Every rate is per 1000 km·year and every interval is at 95 %."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd

from reldb.results import NOT_IN_JSON, Result
from reldb.stats.rates import Rate

Value = str | int | float | None


@dataclass(frozen=True)
class Group(Rate):
    """`values` has the group's value of each field; `name` is the same as one text."""

    name: str | None
    values: Mapping[str, Value]
    share: float | None


@dataclass(frozen=True)
class Year(Rate):
    """`five_year` pools this year with the four before it."""

    year: int
    partial: bool
    five_year: Rate | None


@dataclass(frozen=True)
class Exclusion:
    """Acts that match the selection but are not counted, and the segments, years and so on concerned."""

    reason: str
    failures: int
    field: str | None
    values: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class RatesResult(Result):
    """`start` and `end` are the period that the exposure covers. `acts` are the failures counted."""

    _view = "rates"
    _rows = "groups"

    where: Mapping[str, tuple[str, ...]]
    by: tuple[str, ...]
    start: dt.date
    end: dt.date
    registers: tuple[str, ...]
    exposure_from: tuple[str, ...]
    total: Rate
    groups: tuple[Group, ...]
    facilities: tuple[Group, ...]
    years: tuple[Year, ...]
    excluded: tuple[Exclusion, ...]
    acts: pd.DataFrame = field(metadata=NOT_IN_JSON, repr=False, compare=False)

    def to_frame(self) -> pd.DataFrame:
        """The groups, or the years where nothing was grouped."""
        return super().to_frame() if self.by else pd.json_normalize(self.to_dict()["years"])
