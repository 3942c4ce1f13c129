"""The six kernels, each symmetric and scaled to a standard deviation of 1."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import expit, log_ndtr, ndtr

from reldb.errors import ReldbError, suggest
from reldb.stats.arrays import Floats
from reldb.stats.standard_laws import NORMAL_LIMIT, normal_pdf

_ROOT2, _ROOT3, _ROOT5, _ROOT6 = (math.sqrt(n) for n in (2, 3, 5, 6))
_LOGISTIC_RATE = math.pi / _ROOT3
_Curve = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Kernel:
    """`tail(u)` is the mass beyond u ≥ 0. A kernel without `log_tail` is zero beyond `reach`.

    The others fall by a factor of 10²⁵ within `reach`, and underflow at `limit`.
    """

    name: str
    pdf: _Curve
    tail: _Curve
    reach: float
    limit: float
    kinks: tuple[float, ...] = ()
    log_tail: _Curve | None = None

    def cdf(self, u: Floats) -> Floats:
        beyond = self.tail(np.abs(u))
        return np.where(u <= 0, beyond, 1 - beyond)

    def mean_pdf(self, u: Floats, width: float | Floats) -> Floats:
        """The mean of the density over an interval of this width about u."""
        near = -np.abs(u)
        return (self.cdf(near + width / 2) - self.tail(width / 2 - near)) / width


def _inside(u: Floats, reach: float) -> Floats:
    """How far u is inside the support, as a share of `reach`."""
    return np.asarray(np.maximum(1 - np.abs(u) / reach, 0.0))


def _epanechnikov_tail(u: Floats) -> Floats:
    inside = _inside(u, _ROOT5)
    return inside * inside * (3 - inside) / 4


def _logistic_pdf(u: Floats) -> Floats:
    decay = np.exp(-_LOGISTIC_RATE * np.abs(u))
    return np.asarray(_LOGISTIC_RATE * decay / (1 + decay) ** 2)


def _compact(name: str, reach: float, pdf: _Curve, tail: _Curve, *, peaked: bool = False) -> Kernel:
    return Kernel(name, pdf, tail, reach, reach, (-reach, 0, reach) if peaked else (-reach, reach))


KERNELS = {
    kernel.name: kernel
    for kernel in (
        Kernel("gaussian", normal_pdf, lambda u: ndtr(-u), 11, NORMAL_LIMIT, (), lambda u: log_ndtr(-u)),
        _compact(
            "epanechnikov",
            _ROOT5,
            lambda u: 0.75 / _ROOT5 * np.maximum(1 - u * u / 5, 0.0),
            _epanechnikov_tail,
        ),
        _compact(
            "triangular",
            _ROOT6,
            lambda u: _inside(u, _ROOT6) / _ROOT6,
            lambda u: _inside(u, _ROOT6) ** 2 / 2,
            peaked=True,
        ),
        _compact(
            "uniform",
            _ROOT3,
            lambda u: (np.abs(u) <= _ROOT3) / (2 * _ROOT3),
            lambda u: _inside(u, _ROOT3) / 2,
        ),
        Kernel(
            "logistic",
            _logistic_pdf,
            lambda u: expit(-_LOGISTIC_RATE * u),
            33,
            390,
            (),
            lambda u: -np.logaddexp(0, _LOGISTIC_RATE * u),
        ),
        Kernel(
            "laplace",
            lambda u: np.exp(-_ROOT2 * np.abs(u)) / _ROOT2,
            lambda u: np.exp(-_ROOT2 * u) / 2,
            41,
            500,
            (0,),
            lambda u: -_ROOT2 * u - math.log(2),
        ),
    )
}


def kernel_named(name: str) -> Kernel:
    if name not in KERNELS:
        raise ReldbError("stats.unknown-kernel", name=name, suggestion=suggest(name, [*KERNELS, "auto"]))
    return KERNELS[name]
