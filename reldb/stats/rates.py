"""Failure rates with exact intervals."""

from dataclasses import dataclass

from scipy.special import gammaincinv

from reldb.constants import TAIL

PER_KM = 1000.0


@dataclass(frozen=True)
class Rate:
    """Failures per 1000 km·year, with the exact 95 % interval. Without exposure there is only the count."""

    failures: int
    exposure_km_years: float | None
    rate: float | None
    low: float | None
    high: float | None


def poisson_interval(count: int) -> tuple[float, float]:
    """Garwood's limits for a Poisson mean: χ²(0.025; 2k)/2 and χ²(0.975; 2k + 2)/2."""
    low = float(gammaincinv(count, TAIL)) if count else 0.0
    return low, float(gammaincinv(count + 1, 1 - TAIL))


def poisson_rate(failures: int, exposure_km_years: float | None) -> Rate:
    """1000 k/E."""
    if not exposure_km_years:
        return Rate(int(failures), None, None, None, None)
    low, high = poisson_interval(failures)
    scale = PER_KM / float(exposure_km_years)
    return Rate(int(failures), float(exposure_km_years), int(failures) * scale, low * scale, high * scale)
