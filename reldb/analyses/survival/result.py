"""What `survival` takes and what it returns. Every age is in the unit of the data."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from reldb.constants import CONFIDENCE
from reldb.errors import ReldbError
from reldb.results import NOT_IN_JSON, Result
from reldb.selection import Selection
from reldb.stats.laws import LawName
from reldb.stats.survival.fit import LawFit
from reldb.stats.survival.intervals import Method
from reldb.stats.survival.table import LifeInterval

B_LIVES = (1.0, 10.0, 50.0)


@dataclass(frozen=True, kw_only=True)
class SurvivalOptions:
    step: float | None = None
    at: float | None = None
    further: float | None = None
    b_lives: Sequence[float] = B_LIVES
    shape: float | None = None
    confidence: float = CONFIDENCE

    def __post_init__(self) -> None:
        check_questions(self.at, self.further, self.b_lives)
        if self.step is not None and not 0 < self.step < math.inf:
            raise ReldbError(f"--step is {self.step:g}. Give a width over 0, in the unit of the ages.")
        if self.shape is not None and not 0.1 <= self.shape <= 100:
            raise ReldbError(f"--shape is {self.shape:g}. Give a Weibull shape from 0.1 to 100.")
        if not 0.5 <= self.confidence < 1:
            raise ReldbError(f"--confidence is {self.confidence:g}. Give from 0.5 to under 1, as 0.95.")


def check_questions(at: float | None, further: float | None, b_lives: Sequence[float]) -> None:
    """What may be asked of a law, fitted or given."""
    if at is not None and not 0 <= at < math.inf:
        raise ReldbError(f"--at is {at:g}. Give an age of 0 or more.")
    if further is not None and at is None:
        raise ReldbError("--further counts on from an age. Give that age with --at.")
    if further is not None and not 0 < further < math.inf:
        raise ReldbError(f"--further is {further:g}. Give a time over 0.")
    for percent in b_lives:
        if not 1e-100 < percent < 100:
            raise ReldbError(
                f"--b-life is {percent:g}. Give the percentage failed, between 0 and 100, as 10."
            )


@dataclass(frozen=True)
class BLife:
    """The age by which `percent` % have failed."""

    percent: float
    age: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True)
class AtAge:
    """The residual life and `further_reliability` are those of a unit that has reached the age."""

    reliability: float
    reliability_low: float | None
    reliability_high: float | None
    hazard: float | None
    mean_residual: float | None
    mean_residual_low: float | None
    mean_residual_high: float | None
    further_reliability: float | None
    further_reliability_low: float | None
    further_reliability_high: float | None


@dataclass(frozen=True, kw_only=True)
class FittedLaw:
    """A value too great to be written is None."""

    log_likelihood: float
    aic: float
    interval_method: Method
    mean: float | None
    mean_low: float | None
    mean_high: float | None
    b_lives: tuple[BLife, ...]
    at: AtAge | None
    fit: LawFit = field(metadata=NOT_IN_JSON, repr=False, compare=False)


@dataclass(frozen=True, kw_only=True)
class Exponential(FittedLaw):
    rate: float | None
    rate_low: float | None
    rate_high: float | None


@dataclass(frozen=True, kw_only=True)
class Normal(FittedLaw):
    sd: float | None
    sd_low: float | None
    sd_high: float | None


@dataclass(frozen=True, kw_only=True)
class Lognormal(FittedLaw):
    """`mu` and `sigma` are the mean and sd of the age's natural logarithm."""

    mu: float | None
    mu_low: float | None
    mu_high: float | None
    sigma: float | None
    sigma_low: float | None
    sigma_high: float | None


@dataclass(frozen=True, kw_only=True)
class Weibull(FittedLaw):
    """R = exp(−(t/scale)^shape) = exp(−coefficient t^shape)."""

    shape: float | None
    shape_low: float | None
    shape_high: float | None
    scale: float | None
    scale_low: float | None
    scale_high: float | None
    coefficient: float | None


@dataclass(frozen=True)
class Bound:
    """One-sided lower bounds under a Weibull law of an assumed shape."""

    shape: float
    scale_low: float
    mean_low: float
    b_lives: tuple[BLife, ...]
    reliability_low: float | None


@dataclass(frozen=True)
class CurvePoint:
    age: float
    at_risk: float
    failures: float
    reliability: float
    low: float | None
    high: float | None


@dataclass(frozen=True, kw_only=True)
class SurvivalResult(Result):
    """`population` is None for segments, whose ages are in years and whose period is `start` to `end`."""

    _rows = "table"

    population: str | None
    selection: Selection
    start: dt.date | None
    end: dt.date | None
    unit: str | None
    confidence: float
    at: float | None
    further: float | None
    n: int
    failures: int
    interval_failures: int
    censored: int
    late_entries: int
    first_age: float
    last_age: float
    sample_mean: float | None
    sample_sd: float | None
    best_law: LawName | None
    ranking: tuple[LawName, ...]
    laws: Mapping[LawName, FittedLaw | None]
    bound: Bound | None
    table: tuple[LifeInterval, ...]
    curve_method: str
    curve: tuple[CurvePoint, ...] = field(repr=False)
