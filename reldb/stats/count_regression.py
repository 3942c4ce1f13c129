"""Poisson and negative binomial regression of failure counts, with a log-exposure offset."""

import math
import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import minimize_scalar
from scipy.special import betaln, chdtrc

from reldb.errors import NoDataError

Floats = NDArray[np.float64]
Model = Literal["poisson", "negative-binomial"]
_MOST_ROUNDS = 100
_LOG_ALPHA_RANGE = (-12.0, 6.0)
# A mean this far under the average rate's is a coefficient on its way to minus infinity.
_VANISHING = 1e-7


@dataclass(frozen=True)
class CountFit:
    """`alpha` is the negative binomial's: variance = μ + α μ². `overdispersion_p` tests α = 0."""

    model: Model
    coefficients: Floats
    errors: Floats
    alpha: float
    overdispersion_p: float


def fit_counts(
    design: Floats, failures: Floats, exposure: Floats, units: NDArray[np.intp], model: Model | None = None
) -> CountFit:
    """ln E[k] = ln E + X b. Unless `model` is given, a likelihood-ratio test at 5 % chooses it.

    As α = 0 is on the edge of its range, the test's p-value is half that of χ² with one degree of freedom.
    Rows of one unit (0, 1, ...) may err together, so each error is at least the one clustered by unit.
    """
    poisson = _fit(design, failures, exposure, 0.0, None)
    average = exposure * failures.sum() / exposure.sum()
    if not poisson.converged or np.any(poisson.mu < _VANISHING * average):
        raise NoDataError("There are too few failures to tell these factors apart. Use fewer --factor.")

    alpha, fit = 0.0, poisson
    # The likelihood's slope at α = 0: where it is not positive, the best α is 0.
    if np.sum((failures - poisson.mu) ** 2 - failures) > 0:
        alpha, fit = _negative_binomial(design, failures, exposure, poisson)
    gain = 2 * float(fit.llf - poisson.llf)
    p_value = float(chdtrc(1, gain)) / 2 if gain > 0 else 1.0
    model = model or ("negative-binomial" if p_value < 0.05 else "poisson")
    if model == "poisson":
        alpha, fit = 0.0, poisson
    residuals = (failures - fit.mu) / (1 + alpha * fit.mu)
    errors = np.maximum(fit.bse, _clustered_errors(design, residuals, fit.cov_params(), units))
    return CountFit(model, fit.params, errors, alpha, p_value)


def _negative_binomial(design: Floats, failures: Floats, exposure: Floats, fit: Any) -> tuple[float, Any]:
    """α and the coefficients in turn. They are nearly orthogonal, so a few rounds suffice."""
    alpha = 0.0
    for _ in range(_MOST_ROUNDS):
        previous, alpha = alpha, _best_alpha(failures, fit.mu)
        fit = _fit(design, failures, exposure, alpha, fit.params)
        if fit.converged and math.isclose(alpha, previous, rel_tol=1e-4, abs_tol=1e-6):
            return alpha, fit
    raise NoDataError("The negative binomial fit does not settle on these few failures. Use fewer --factor.")


def _best_alpha(failures: Floats, means: Floats) -> float:
    some = failures > 0

    def misfit(log_alpha: float) -> float:
        size = math.exp(-log_alpha)
        of_counts = betaln(size, failures[some]) - failures[some] * np.log(means[some] / (size + means[some]))
        return float(of_counts.sum() + size * np.log1p(means / size).sum())

    return math.exp(
        minimize_scalar(misfit, bounds=_LOG_ALPHA_RANGE, method="bounded", options={"xatol": 1e-7}).x
    )


def _clustered_errors(
    design: Floats, residuals: Floats, covariance: Floats, units: NDArray[np.intp]
) -> Floats:
    """The sandwich estimate, with G/(G − 1) for G units. It is 0 where each row is a unit of its own."""
    count = int(units.max()) + 1
    if count in (1, len(units)):
        return np.zeros(design.shape[1])
    scores = np.zeros((count, design.shape[1]))
    np.add.at(scores, units, design * residuals[:, None])
    return np.asarray(np.sqrt(((scores @ covariance) ** 2).sum(axis=0) * count / (count - 1)))


def _fit(design: Floats, failures: Floats, exposure: Floats, alpha: float, start: Floats | None) -> Any:
    from statsmodels.genmod.families import NegativeBinomial, Poisson
    from statsmodels.genmod.generalized_linear_model import GLM

    family = NegativeBinomial(alpha=alpha) if alpha else Poisson()
    with warnings.catch_warnings():
        # A model with a term for every row fits exactly. statsmodels warns of that, but the fit is sound.
        warnings.simplefilter("ignore")
        return GLM(failures, design, family, exposure=exposure).fit(start, maxiter=300, tol=1e-10)
