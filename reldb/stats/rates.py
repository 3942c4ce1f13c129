"""Poisson rates and their ratios, with exact intervals. Given the sum of two counts, each is binomial."""

from bisect import bisect_left
from dataclasses import dataclass

from scipy.special import bdtr, bdtrc, betaincinv, gammaincinv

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


@dataclass(frozen=True)
class Ratio:
    """One rate over another. `ratio` and `high` are None (unlimited) where the other has no failure."""

    ratio: float | None
    low: float
    high: float | None
    p_value: float


def rate_ratio(failures: int, exposure: float, other_failures: int, other_exposure: float) -> Ratio | None:
    """(k₁/E₁)/(k₂/E₂), with limits p/(1 − p)·E₂/E₁ at the Clopper–Pearson limits p of k₁/(k₁ + k₂)."""
    if not (failures + other_failures and exposure > 0 and other_exposure > 0):
        return None
    scale = other_exposure / exposure
    p_value = share_p_value(failures, failures + other_failures, exposure / (exposure + other_exposure))
    low = _lowest_odds(failures, other_failures) * scale
    if not other_failures:
        return Ratio(None, low, None, p_value)
    high = scale / _lowest_odds(other_failures, failures)
    return Ratio(failures / other_failures * scale, low, high, p_value)


def share_p_value(failures: int, total: int, share: float) -> float:
    """Twice the smaller binomial tail, which agrees with the exact interval."""
    at_most = bdtr(failures, total, share)
    at_least = bdtrc(failures - 1, total, share) if failures else 1.0
    return float(min(1.0, 2 * at_most, 2 * at_least))


def chance_counts(total: int, share: float, level: float) -> tuple[int, int]:
    """The fewest and the most failures whose `share_p_value` is not under `level`."""
    counts = range(total + 1)
    fewest = bisect_left(counts, level / 2, key=lambda count: float(bdtr(count, total, share)))
    most = bisect_left(counts, True, key=lambda count: bool(bdtrc(count, total, share) < level / 2))
    return fewest, most


def _lowest_odds(count: int, others: int) -> float:
    if not count:
        return 0.0
    share = float(betaincinv(count, others + 1, TAIL))
    return share / (1 - share)
