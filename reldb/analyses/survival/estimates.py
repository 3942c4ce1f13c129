"""A fitted law's parameters and lives, each with its interval."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from reldb.analyses.law.parameters import weibull_coefficient
from reldb.analyses.survival.result import (
    AtAge,
    BLife,
    Bound,
    Exponential,
    Lognormal,
    Normal,
    Weibull,
)
from reldb.declaration import Arguments
from reldb.results import finite
from reldb.stats.laws import Law
from reldb.stats.survival.fit import LawFit, least_scale
from reldb.stats.survival.intervals import Outline, Quantity, Wald, intervals_of
from reldb.stats.survival.sample import LifeSample

# A value with its lower and upper limit.
Estimate = tuple[float | None, float | None, float | None]


class _Estimator:
    """Computes an interval on an unbounded scale, such as a logarithm. `back` is the inverse transform."""

    def __init__(self, law: Law, intervals: Wald | Outline) -> None:
        self._law, self._intervals = law, intervals

    @np.errstate(all="ignore")
    def __call__(self, quantity: Quantity, back: Callable[[float], Any] = np.exp) -> Estimate:
        low, high = sorted(map(back, self._intervals.limits(quantity)))
        return finite(back(quantity(self._law))), finite(low), finite(high)

    def named(self, name: str, quantity: Quantity, back: Callable[[float], Any] = np.exp) -> Any:
        return dict(zip((name, f"{name}_low", f"{name}_high"), self(quantity, back), strict=True))


def estimate_law(
    fit: LawFit, sample: LifeSample, options: Arguments
) -> Exponential | Normal | Lognormal | Weibull:
    intervals = intervals_of(fit, sample, options.confidence)
    law, estimate = fit.law, _Estimator(fit.law, intervals)

    def b_life(percent: float) -> BLife:
        return BLife(percent, *estimate(lambda law: law.b_life_y(percent / 100), law.age_of))

    common = {
        "log_likelihood": fit.log_likelihood,
        "aic": fit.aic,
        "interval_method": intervals.method,
        **estimate.named("mean", Law.mean_y, law.age_of),
        "b_lives": tuple(map(b_life, options.b_lives)),
        "at": None if options.at is None else _at_age(law, estimate, options.at, options.further),
        "fit": fit,
    }
    if law.name == "exponential":
        return Exponential(**common, **estimate.named("rate", lambda law: -law.location))
    if law.name == "normal":
        return Normal(**common, **estimate.named("sd", lambda law: math.log(law.spread)))
    if law.name == "lognormal":
        return Lognormal(
            **common,
            **estimate.named("mu", lambda law: law.location, float),
            **estimate.named("sigma", lambda law: math.log(law.spread)),
        )
    return Weibull(
        **common,
        **estimate.named("shape", lambda law: -math.log(law.spread)),
        **estimate.named("scale", lambda law: law.location),
        coefficient=weibull_coefficient(law),
    )


@np.errstate(all="ignore")
def _at_age(law: Law, estimate: _Estimator, age: float, further: float | None) -> AtAge:
    def log_added_hazard(law: Law) -> float:
        return float(np.log(law.cumulative_hazard(age + (further or 0)) - law.cumulative_hazard(age)))

    onward: Estimate = (None, None, None)
    if further is not None:
        onward = estimate(log_added_hazard, lambda value: np.exp(-np.exp(value)))
    _, low, high = estimate(lambda law: float(law.z(age)), lambda z: np.exp(law.standard.log_sf(z)))
    return AtAge(
        float(law.sf(age)),
        low,
        high,
        finite(law.hazard(age)),
        *estimate(lambda law: float(np.log(law.mean_residual(age)))),
        *onward,
    )


def assumed_shape_bound(sample: LifeSample, options: Arguments) -> Bound | None:
    """The shape is 1 (a constant hazard) unless --shape gives another."""
    shape = options.shape or 1.0
    scale = least_scale(sample, shape, options.confidence)
    if not scale:
        return None
    law = Law("weibull", math.log(scale), 1 / shape)
    b_lives = tuple(BLife(percent, None, law.b_life(percent / 100), None) for percent in options.b_lives)
    reliability = None if options.at is None else float(law.sf(options.at))
    return Bound(shape, scale, law.mean(), b_lives, reliability)
