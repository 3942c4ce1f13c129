import math

from scipy.special import ndtr, ndtri

from reldb.analyses.calc.case import COMMON_KEYS, Case
from reldb.analyses.calc.random_input import random_input
from reldb.analyses.calc.result import verdict_of
from reldb.analyses.calc.weld_toe import SHAPE_KEYS
from reldb.analyses.calc.weld_toe.result import PublishedToe, WeldToeResult
from reldb.pipe.tolerance import allowable_concentration, least_toe_radius
from reldb.results import notice
from reldb.wording import text

_RANDOM = ("plasticity", "stress_concentration", "working_strain")
_KEYS = ("cycles", "exponent", "strain_safety_factor", "quantile", "reliability", "toe_radius")


def weld_toe(case: Case) -> WeldToeResult:
    case.allow(*_KEYS, *_RANDOM, *SHAPE_KEYS, *COMMON_KEYS)
    cycles, exponent = case.value("cycles"), case.value("exponent")
    inputs = [random_input(case, key, laws=False) for key in _RANDOM]
    plasticity, concentration, strain = (given.mean for given in inputs)
    alpha = allowable_concentration(
        cycles, exponent, plasticity, concentration, strain, case.value("strain_safety_factor")
    )
    if "quantile" in case:
        case.forbid("reliability", because=text("calc.same-meaning", first="quantile", second="reliability"))
        quantile = case.value("quantile")
    else:
        quantile = float(ndtri(case.value("reliability")))
    covs = {given.key: given.sd / given.mean for given in inputs}
    alpha_min = alpha * (1 - quantile / 2 * math.hypot(*covs.values()))
    published_min = alpha * (1 - quantile * math.hypot(covs["plasticity"], covs["working_strain"]))
    offset, ovality, half_width = (case.value(key) for key in SHAPE_KEYS)
    radius, published = (
        least_toe_radius(offset, ovality, half_width, least) for least in (alpha_min, published_min)
    )
    governing, measured = max(radius, published), case.optional("toe_radius")
    # A stress concentration under 1 is impossible, though the fitted line gives a radius for it.
    attainable = alpha_min >= 1
    if not attainable:
        case.warn(notice("weld-toe.unattainable", alpha=alpha_min))
    return WeldToeResult(
        verdict=None if measured is None else verdict_of(attainable and measured >= governing),
        reliability=float(ndtr(quantile)),
        quantile=quantile,
        coefficients_of_variation=covs,
        alpha=alpha,
        alpha_min=alpha_min,
        radius_min_mm=radius,
        published=PublishedToe(published_min, published),
        governing_radius_mm=governing,
        toe_radius_mm=measured,
    )
