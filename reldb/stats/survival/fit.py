"""Maximum-likelihood fits of life laws, with their covariance from the observed information."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy import special

from reldb.stats.arrays import Floats
from reldb.stats.laws import Law, LawName
from reldb.stats.survival.likelihood import Evaluation, Likelihood
from reldb.stats.survival.sample import LifeSample

_MOST_STEPS = 200
_CONVERGED = 1e-6
# A shorter step is accepted untested, because its gain is under the log-likelihood's rounding error.
_UNTESTED_STEP = 1e-4
_LEAST_INFORMATION = 1e-8
_PILOT_ROWS = 20_000


@dataclass(frozen=True)
class NoEstimate:
    """Why the likelihood has no finite maximum."""

    reason: Literal["no-failures", "zero-age", "no-spread", "no-maximum"]


@dataclass(frozen=True)
class LawFit:
    """`covariance` is that of the location and of the spread's logarithm."""

    law: Law
    log_likelihood: float
    covariance: Floats

    @property
    def parameters(self) -> int:
        return 1 if self.law.name == "exponential" else 2

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood

    @np.errstate(all="ignore")
    def standard_error(self, quantity: Callable[[Law], float]) -> float:
        """By the delta method, with central differences."""
        law, step = self.law, 1e-5
        shift = step * law.spread
        slopes = np.array(
            [
                quantity(replace(law, location=law.location + shift))
                - quantity(replace(law, location=law.location - shift)),
                quantity(replace(law, spread=law.spread * math.exp(step)))
                - quantity(replace(law, spread=law.spread * math.exp(-step))),
            ]
        ) / [2 * shift, 2 * step]
        return float(np.sqrt(slopes @ self.covariance @ slopes))


@np.errstate(all="ignore")
def fit_law(name: LawName, sample: LifeSample) -> LawFit | NoEstimate:
    if no_estimate := _why_no_estimate(name, sample):
        return no_estimate
    if name == "exponential" and not sample.grouped.any():
        return _exponential(sample)
    centre, width = _scaling(name, sample)
    free = 1 if name == "exponential" else 2
    theta = np.array([0.0, 1.0])
    if (stride := sample.low.size // _PILOT_ROWS) > 2:
        # A fit to a subsample gives the starting point, which leaves about three steps on the whole sample.
        pilot = _maximise(
            Likelihood(name, sample.take(slice(None, None, stride)), centre, width), theta, free
        )
        theta = pilot[0] if pilot else theta
    found = _maximise(Likelihood(name, sample, centre, width), theta, free)
    if found is None:
        return NoEstimate("no-maximum")
    (alpha, slope), peak = found
    law = Law(name, float(centre + width * alpha / slope), float(width / slope))
    if name != "normal" and not 0 < law.age_of(law.location) < math.inf:
        return NoEstimate("no-maximum")
    jacobian = np.array([[width / slope, -width * alpha / slope**2], [0, -1 / slope]])[:, :free]
    return LawFit(law, peak.value, jacobian @ np.linalg.inv(-peak.hessian[:free, :free]) @ jacobian.T)


def _why_no_estimate(name: LawName, sample: LifeSample) -> NoEstimate | None:
    first_failure = sample.high.min(initial=np.inf)
    if first_failure == np.inf:
        return NoEstimate("no-failures")
    if first_failure == 0 and name in ("weibull", "lognormal"):
        return NoEstimate("zero-age")
    # If all units could have failed at one and the same age, the likelihood grows as the spread shrinks.
    if name != "exponential" and sample.low.max() <= first_failure:
        return NoEstimate("no-spread")
    return None


def _exponential(sample: LifeSample) -> LawFit | NoEstimate:
    """rate = failures/total time observed."""
    failures, observed = sample.failures, float((sample.count * (sample.low - sample.entry)).sum())
    if not observed:
        return NoEstimate("no-maximum")
    location = math.log(observed / failures)
    return LawFit(Law("exponential", location, 1.0), -failures * (location + 1), np.diag([1 / failures, 0]))


def _scaling(name: LawName, sample: LifeSample) -> tuple[float, float]:
    """A centre and a width for y with which the first guess, θ = (0, 1), covers the ages in any unit."""
    first, last = float(sample.high.min()), sample.last_age
    if name == "exponential":
        return math.log(last), 1.0
    if name != "normal":
        first, last = math.log(first), math.log(last)
    width = (last - first) / 4
    return last - width, width


def _maximise(likelihood: Likelihood, theta: Floats, free: int) -> tuple[Floats, Evaluation] | None:
    """Newton's method on the first `free` parameters. None unless it converges to a maximum."""
    here = likelihood(theta)
    for _ in range(_MOST_STEPS):
        if not np.isfinite([here.value, *here.gradient, *here.hessian.flat]).all():
            return None
        units = np.array([1.0, theta[1]])[:free]
        curvatures, axes = np.linalg.eigh(-here.hessian[:free, :free] * np.outer(units, units))
        # With late entry the Hessian may be indefinite. Absolute eigenvalues keep the step uphill.
        along = axes.T @ (here.gradient[:free] * units) / np.maximum(np.abs(curvatures), _LEAST_INFORMATION)
        step = np.zeros(2)
        step[:free] = units * (axes @ along)
        size = max(abs(step[0]) / max(1, abs(theta[0])), abs(step[1]) / theta[1])
        if size < _CONVERGED:
            peak = replace(here, value=float(here.value + here.gradient @ step / 2))
            return (theta + step, peak) if curvatures[0] > _LEAST_INFORMATION else None
        moved = _line_search(likelihood, theta, here, step * min(1, 3 / size), untested=size < _UNTESTED_STEP)
        if moved is None:
            return None
        theta, here = moved
    return None


def _line_search(
    likelihood: Likelihood, theta: Floats, here: Evaluation, step: Floats, *, untested: bool
) -> tuple[Floats, Evaluation] | None:
    for halvings in range(40):
        trial = theta + step / 2**halvings
        if trial[1] > 0 and ((there := likelihood(trial)).value >= here.value or untested):
            return trial, there
    return None


def expected_failures(failures: int, confidence: float) -> float:
    """The one-sided upper bound on a Poisson mean: χ²(confidence; 2r + 2)/2."""
    return float(special.gammaincinv(failures + 1, confidence))


def least_scale(sample: LifeSample, shape: float, confidence: float) -> float | None:
    """The one-sided lower bound on the Weibull scale for an assumed shape k, which needs no failures:

    scale ≥ (2 Σ (tᵏ − entryᵏ)/χ²(confidence; 2r + 2))^(1/k), for r failures, each at its earliest age.
    """
    oldest = float(sample.low.max())
    if not oldest:
        return None
    observed = float(
        (sample.count * ((sample.low / oldest) ** shape - (sample.entry / oldest) ** shape)).sum()
    )
    expected = expected_failures(sample.failures, confidence)
    return oldest * math.pow(observed / expected, 1 / shape) if observed else None
