"""The standard normal and smallest extreme value laws, of which every parametric law is a transform.

Each tail has its own formula, so both keep their relative accuracy. `density_terms` and `survival_terms`
return ln pdf and ln sf with their first two derivatives by z. Arguments may be numbers or arrays.
"""

import math
from typing import Any

import numpy as np
from scipy import special

from reldb.constants import TAIL
from reldb.stats.arrays import Floats

# Beyond this many standard deviations a normal tail underflows.
NORMAL_LIMIT = 38.0
# The half-width of a two-sided 95 % interval, in standard errors.
Z_95 = float(special.ndtri(1 - TAIL))
# e⁷⁰⁰ is close to the largest float.
LARGEST_EXPONENT = 700
_LOG_ROOT_TWO_PI = math.log(2 * math.pi) / 2


def normal_pdf(z: Floats) -> Floats:
    return np.asarray(np.exp(-0.5 * z * z) * (1 / math.sqrt(2 * math.pi)))


class StandardNormal:
    """S(z) = Φ(−z)."""

    def cdf(self, z: Any) -> Any:
        return special.ndtr(z)

    def sf(self, z: Any) -> Any:
        return special.ndtr(-z)

    def log_cdf(self, z: Any) -> Any:
        return special.log_ndtr(z)

    def log_sf(self, z: Any) -> Any:
        return special.log_ndtr(-z)

    def hazard(self, z: Any) -> Any:
        return math.sqrt(2 / math.pi) / special.erfcx(z / math.sqrt(2))

    def density_terms(self, z: Any) -> tuple[Any, Any, Any]:
        return -z * z / 2 - _LOG_ROOT_TWO_PI, -z, np.full_like(z, -1.0)

    def survival_terms(self, z: Any) -> tuple[Any, Any, Any]:
        hazard = self.hazard(z)
        return self.log_sf(z), -hazard, hazard * (z - hazard)

    def quantile(self, below: Any) -> Any:
        return special.ndtri(below)

    def isf(self, above: Any) -> Any:
        return -special.ndtri(above)

    def knots(self) -> Floats:
        return np.arange(-NORMAL_LIMIT, NORMAL_LIMIT + 1)


class SmallestExtreme:
    """S(z) = exp(−eᶻ): the law of the logarithm of a Weibull variable."""

    def cdf(self, z: Any) -> Any:
        return -np.expm1(self.log_sf(z))

    def sf(self, z: Any) -> Any:
        return np.exp(self.log_sf(z))

    def log_cdf(self, z: Any) -> Any:
        # Under −40 the cdf is eᶻ to the last digit.
        return np.where(z < -40, z, np.log(self.cdf(np.maximum(z, -40))))

    def log_sf(self, z: Any) -> Any:
        return -self.hazard(z)

    def hazard(self, z: Any) -> Any:
        return np.exp(np.minimum(z, LARGEST_EXPONENT))

    def density_terms(self, z: Any) -> tuple[Any, Any, Any]:
        log_sf = self.log_sf(z)
        return z + log_sf, 1 + log_sf, log_sf

    def survival_terms(self, z: Any) -> tuple[Any, Any, Any]:
        log_sf = self.log_sf(z)
        return log_sf, log_sf, log_sf

    def quantile(self, below: Any) -> Any:
        return np.log(-np.log1p(-below))

    def isf(self, above: Any) -> Any:
        return np.log(-np.log(above))

    def knots(self) -> Floats:
        return np.arange(-60, 7, 0.25)
