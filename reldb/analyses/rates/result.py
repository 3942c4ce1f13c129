"""What `rates` returns. Every rate is per 1000 km·year and every interval is at 95 %."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import pandas as pd

from reldb.results import NOT_IN_JSON, Result, table_of
from reldb.selection import Selection
from reldb.stats.count_regression import Model
from reldb.stats.rate_ratio import Ratio
from reldb.stats.rates import Rate
from reldb.stats.trend import CrowAmsaa, Laplace, Prediction, Trend

Value = str | int | float | None


@dataclass(frozen=True)
class Group(Rate):
    """`values` has the group's value of each field; `name` is the same as one text.

    `ratio` is its rate over that of the reference, or else of the other groups together.
    """

    name: str | None
    values: Mapping[str, Value]
    share: float | None
    ratio: Ratio | None = None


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


@dataclass(frozen=True)
class Forecast(Prediction):
    """The failures of the year after the period, on the length in service at its end."""

    year: int
    length_km: float
    basis: Literal["trend", "constant-rate"]


@dataclass(frozen=True)
class Outlier(Rate):
    name: str
    direction: Literal["high", "low"]
    expected: float
    p_value: float


@dataclass(frozen=True)
class Funnel:
    """Every group compared, and the rates that chance allows at each exposure."""

    groups: tuple[Group, ...]
    exposure: np.ndarray
    low: np.ndarray
    high: np.ndarray


@dataclass(frozen=True)
class Outliers:
    """Of `compared` values of the field `by`, the `groups` whose p-value is under `level`."""

    by: str
    compared: int
    pooled: Rate
    level: float
    groups: tuple[Outlier, ...]
    funnel: Funnel = field(metadata=NOT_IN_JSON, repr=False, compare=False)


@dataclass(frozen=True)
class Peers:
    """The selected operator or segment against all the others."""

    by: str
    others: Rate
    ratio: Ratio


@dataclass(frozen=True)
class Effect:
    """The rate at this value over that at the reference value; for `year`, over the year before."""

    factor: str
    value: Value
    failures: int
    reference: bool
    ratio: float
    low: float | None
    high: float | None
    p_value: float | None


@dataclass(frozen=True)
class Regression:
    factors: tuple[str, ...]
    model: Model
    alpha: float
    overdispersion_p: float
    failures: int
    rows: int
    effects: tuple[Effect, ...]


@dataclass(frozen=True)
class Amount:
    """A quantity over the `recorded` failures that state it."""

    recorded: int
    total: float
    mean: float
    median: float
    max: float


@dataclass(frozen=True)
class Availability:
    """The share of time that an average segment, or a stretch of `length_km`, was up."""

    share: float
    of: Literal["segment", "stretch"]
    length_km: float
    uptime_h: float
    downtime_h: float


@dataclass(frozen=True)
class PreServiceTests:
    """`per_km` pools the tested segments; the mean and variance are over each one's own figure."""

    failures: int
    segments: int
    length_km: float
    per_km: float
    low: float
    high: float
    mean_per_km: float
    variance_per_km2: float | None


@dataclass(frozen=True, kw_only=True)
class RatesResult(Result):
    """`start` and `end` are the period that the exposure covers. `acts` are the failures counted."""

    _rows = "groups"

    selection: Selection
    by: tuple[str, ...]
    reference: Value
    start: dt.date
    end: dt.date
    registers: tuple[str, ...]
    exposure_from: tuple[str, ...]
    total: Rate
    groups: tuple[Group, ...]
    facilities: tuple[Group, ...]
    years: tuple[Year, ...]
    trend: Trend | None
    laplace: Laplace | None
    crow_amsaa: CrowAmsaa | None
    forecast: Forecast | None
    outliers: Outliers | None
    peers: Peers | None
    regression: Regression | None
    observed_h: float
    mtbf_h: float | None
    restoration_h: Amount | None
    availability: Availability | None
    released_m3: Amount | None
    cost: Amount | None
    tests: PreServiceTests | None
    excluded: tuple[Exclusion, ...]
    trend_rates: tuple[float, ...] = field(metadata=NOT_IN_JSON, repr=False)
    acts: pd.DataFrame = field(metadata=NOT_IN_JSON, repr=False, compare=False)

    def to_frame(self) -> pd.DataFrame:
        """The groups, or the years where nothing was grouped."""
        return super().to_frame() if self.by else table_of(self.to_dict()["years"])
