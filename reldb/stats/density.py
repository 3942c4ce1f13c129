"""The Parzen–Rosenblatt kernel density of a sample."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from reldb.errors import ReldbError
from reldb.stats.arrays import Floats
from reldb.stats.bandwidth import UNBOUNDED, Smoothing, cross_validate
from reldb.stats.distribution import Distribution, Reflected, Truncated
from reldb.stats.kernels import KERNELS, Kernel, kernel_named
from reldb.stats.mixture import Mixture, condense
from reldb.stats.sample import WeightedSample

_CONDENSED_ABOVE = 20_000
# Keeps the relative error of a gaussian tail under 2e-7, down to probabilities of 1e-15.
_CELLS_PER_BANDWIDTH = 64
_NARROW_BESIDE_SD = 0.1


@dataclass(frozen=True, eq=False)
class KernelDensity(Distribution):
    """`trials` holds each kernel that was tried, and is empty where kernel and bandwidth were both given."""

    kernel: str
    bandwidth: float
    step: float
    trials: tuple[Smoothing, ...]
    law: Distribution

    @property
    def collapsed(self) -> bool:
        """Whether the search stopped while J still rose toward narrower kernels."""
        return any(trial.collapsed for trial in self.trials if trial.kernel == self.kernel)

    def pdf(self, x: ArrayLike) -> Floats:
        return self.law.pdf(x)

    def cdf(self, x: ArrayLike) -> Floats:
        return np.minimum(self.law.cdf(x), 1.0)

    def sf(self, x: ArrayLike) -> Floats:
        return np.minimum(self.law.sf(x), 1.0)

    def knots(self) -> Floats:
        return self.law.knots()

    def kinks(self) -> tuple[Floats, Floats]:
        return self.law.kinks()


def kernel_density(
    values: ArrayLike | WeightedSample,
    *,
    kernel: str = "gaussian",
    bandwidth: float | None = None,
    step: float | None = None,
    bounds: tuple[float, float] = UNBOUNDED,
    truncated: bool = False,
    adaptive: bool = False,
) -> KernelDensity:
    """f(x) = Σ wᵢ K((x − xᵢ)/h)/h, where h is the kernel's standard deviation.

    Unless given, h maximises the likelihood of left-out clusters, and so does the kernel "auto". `step` is
    the rounding step, found from the values unless given. Mass beyond `bounds` is reflected. `truncated`
    cuts at the least and greatest value. `adaptive` gives each value the bandwidth h √(g/f(xᵢ)), where f is
    the fixed density and g its geometric mean over the values (Abramson's rule).
    """
    sample = WeightedSample.of(values)
    kernels = list(KERNELS.values()) if kernel == "auto" else [kernel_named(kernel)]
    _check(sample, bandwidth, bounds)
    trials: tuple[Smoothing, ...] = ()
    if bandwidth is None or (len(kernels) > 1 and sample.has_spread):
        trials, step = cross_validate(sample, kernels, bandwidth, step, bounds)
        best = max(trials, key=lambda trial: trial.information)
        kernels, bandwidth = [KERNELS[best.kernel]], best.bandwidth
    mixture = _mixture(sample, kernels[0], bandwidth)
    if adaptive:
        mixture = _adapted(mixture, _reflected(mixture, bounds), (step or 0) / 2)
    law = _reflected(mixture, bounds)
    if truncated:
        sample.require_spread()
        law = Truncated(law, *sample.limits)
    return KernelDensity(kernels[0].name, bandwidth, step or 0.0, trials, law)


def is_oversmoothed(sample: WeightedSample, density: KernelDensity) -> bool:
    """Whether h is over three times Silverman's rule, which a few isolated values can cause.

    The rule gives 0 where one value, such as a set point, fills the interquartile range. So h must
    also exceed a tenth of the sd.
    """
    lower, upper = sample.quantile([0.25, 0.75])
    silverman = 0.9 * (upper - lower) / 1.349 * sample.cluster_count**-0.2
    if density.bandwidth <= max(3 * silverman, density.step):
        return False
    scaled = (sample.values - lower) / density.bandwidth
    return bool(np.cov(scaled, aweights=sample.weights, bias=True) < _NARROW_BESIDE_SD**-2)


def _check(sample: WeightedSample, bandwidth: float | None, bounds: tuple[float, float]) -> None:
    low, high = sample.limits
    if not bounds[0] <= low <= high <= bounds[1] or bounds[0] == bounds[1]:
        raise ReldbError("stats.outside-bounds", low=low, high=high, lower=bounds[0], upper=bounds[1])
    if bandwidth is not None:
        scale = max(abs(low), abs(high), 1e-100)
        if not 1e-13 * scale < bandwidth < min(1e13 * max(scale, 1), 10 * (bounds[1] - bounds[0])):
            raise ReldbError("stats.bad-bandwidth", bandwidth=bandwidth, low=low, high=high)


def _mixture(sample: WeightedSample, kernel: Kernel, bandwidth: float) -> Mixture:
    if sample.values.size > _CONDENSED_ABOVE:
        centres, weights = condense(sample, bandwidth / _CELLS_PER_BANDWIDTH)
    else:
        centres, place = np.unique(sample.values, return_inverse=True)
        weights = np.bincount(place, sample.shares).astype(float)
    return Mixture(kernel, centres, weights, np.full(centres.size, float(bandwidth)))


def _adapted(fixed: Mixture, pilot: Distribution, narrowest: float) -> Mixture:
    logs = np.log(pilot.pdf(fixed.centres))
    bandwidths = fixed.bandwidths * np.exp((fixed.weights @ logs - logs) / 2)
    return replace(fixed, bandwidths=np.maximum(bandwidths, np.minimum(narrowest, fixed.bandwidths)))


def _reflected(mixture: Mixture, bounds: tuple[float, float]) -> Distribution:
    if bounds == UNBOUNDED:
        return mixture
    reach = mixture.kernel.reach * mixture.bandwidths.max()
    return Reflected(mixture, *bounds, reflections=math.ceil(reach / (2 * (bounds[1] - bounds[0]))) + 1)
