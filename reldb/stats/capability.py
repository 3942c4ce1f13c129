"""How well a process keeps to a limit: Ppk, tolerance limits and observed shares.

Each `n` may be fractional: it is the effective sample size.
"""

import math

import numpy as np
from scipy import special

from reldb.constants import CONFIDENCE, TAIL
from reldb.stats.arrays import Floats
from reldb.stats.standard_laws import Z_95

COVERAGE = 0.95


def ppk_interval(ppk: float, n: float) -> tuple[float, float]:
    """Bissell's interval for a normal law: Ppk ± U(0.975) √(1/(9n) + Ppk²/(2(n − 1)))."""
    half = Z_95 * math.sqrt(1 / (9 * n) + ppk**2 / (2 * (n - 1)))
    return ppk - half, ppk + half


def tolerance_factor(n: float) -> float:
    """k such that mean − k sd lies under 95 % of a normal law, with 95 % confidence.

    k = t′(0.95; n − 1, U(0.95) √n)/√n, where t′ is a quantile of the noncentral t.
    """
    root = math.sqrt(n)
    return float(special.nctdtrit(n - 1, special.ndtri(COVERAGE) * root, CONFIDENCE)) / root


def distribution_free_limit(values: Floats, n: float) -> float | None:
    """The highest order statistic that lies under 95 % of any law, with 95 % confidence; None under n = 59.

    It is the r-th lowest, for the greatest r with P(Binomial(n, 0.05) < r) ≤ 0.05. Where the effective
    size n is less than the number of values, the value at the same relative position is taken.
    """
    whole = math.floor(n + 1e-9)
    rank = int(np.sum(special.bdtr(np.arange(whole), whole, 1 - COVERAGE) <= 1 - CONFIDENCE))
    return float(np.sort(values)[(rank - 1) * values.size // whole]) if rank else None


def share_interval(share: float, n: float) -> tuple[float, float]:
    """The exact (Clopper–Pearson) interval of a share observed in n trials."""
    count = share * n
    low = special.betaincinv(count, n - count + 1, TAIL) if share > 0 else 0.0
    high = special.betainccinv(count + 1, n - count, TAIL) if share < 1 else 1.0
    return float(low), float(high)
