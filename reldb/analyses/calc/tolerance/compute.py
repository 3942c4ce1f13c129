import math
from typing import Any

from scipy.special import ndtr, ndtri

from reldb.analyses.calc.case import COMMON_KEYS, Case
from reldb.analyses.calc.result import verdict_of
from reldb.analyses.calc.tolerance.parameter import Parameter, in_own_unit, read_parameter
from reldb.analyses.calc.tolerance.result import ToleranceResult
from reldb.pipe.tolerance import cheapest_normal_tails
from reldb.results import notice
from reldb.wording import text

_KEYS = (
    *("side", "unit", "mean", "sd", "sample", "law", "depends_on", "correlation", "reliability"),
    *("lower_cost", "upper_cost", "period", "rate", "rate_sd", "lower", "upper", "safety_factor", "measured"),
    *COMMON_KEYS,
)
_TARGETS = ("probability", "period", "safety-factor")
_COSTS = ("lower_cost", "upper_cost")
_SIGNS = {"lower": -1, "upper": 1}


def tolerance(case: Case) -> ToleranceResult:
    case.allow(*_KEYS)
    side = case.choice("side", ("lower", "upper", "both"))
    target = "safety-factor" if "safety_factor" in case else "period" if "period" in case else "probability"
    if side != "both":
        case.forbid(*_COSTS, *_SIGNS, because=text("tolerance.one-limit", side=side))
    parameter = read_parameter(case, target)
    solve = {"probability": _by_probability, "period": _by_period, "safety-factor": _by_safety_factor}[target]
    found = solve(case, parameter, side)
    measured = in_own_unit(case, "measured") if "measured" in case else None
    low, high = found.get("lower", -math.inf), found.get("upper", math.inf)
    return ToleranceResult(
        verdict=None if measured is None else verdict_of(low <= measured <= high),
        type=f"{'depends_on' in case:d}{side == 'both':d}{_TARGETS.index(target)}",
        target=target,
        side=side,
        unit=parameter.unit,
        measured=measured,
        **{"mean": parameter.mean, **found},
    )


def _by_probability(case: Case, parameter: Parameter, side: str) -> dict[str, Any]:
    case.require("reliability", text("tolerance.add-target"))
    case.forbid(*_SIGNS, because=text("tolerance.limit-without-period"))
    risk = 1 - case.value("reliability")
    tails = {"lower": risk / 2, "upper": risk / 2} if side == "both" else {side: risk}
    if parameter.empirical:
        least = dict(zip(_SIGNS, parameter.empirical.least_tails, strict=True))
        if any(tail < least[end] * (1 - 1e-9) for end, tail in tails.items()):
            count, needed = len(parameter.empirical.values), math.ceil(len(tails) / risk - 1.000001)
            raise case.refusal("sample", text("tolerance.small-sample", count=count, needed=needed))
    found: dict[str, Any] = {"sd": parameter.sd, "law": "empirical" if parameter.empirical else "normal"}
    if any(key in case for key in _COSTS):
        costs = {end: case.value(f"{end}_cost") for end in _SIGNS}

        def cost(split: dict[str, float]) -> float:
            return sum(
                costs[end] * _SIGNS[end] * (_limit(parameter, end, split[end]) - parameter.mean)
                for end in split
            )

        cheapest = parameter.empirical.cheapest_tails if parameter.empirical else cheapest_normal_tails
        even, tails = tails, dict(zip(_SIGNS, cheapest(risk, costs["lower"], costs["upper"]), strict=True))
        found |= {"cost": cost(tails), "symmetric_cost": cost(even)}
    for end, tail in tails.items():
        found |= {end: _limit(parameter, end, tail), f"{end}_q": tail}
    return found


def _limit(parameter: Parameter, end: str, tail: float) -> float:
    if parameter.empirical:
        return float(parameter.empirical.quantile(tail if end == "lower" else 1 - tail))
    return parameter.mean - _SIGNS[end] * float(ndtri(tail)) * parameter.sd


def _by_period(case: Case, parameter: Parameter, side: str) -> dict[str, Any]:
    case.forbid(*_COSTS, because=text("tolerance.costs-with-period"))
    period, rate = in_own_unit(case, "period"), parameter.rate
    moving = "lower" if rate < 0 else "upper"
    if not rate or side not in (moving, "both"):
        raise case.refusal("rate", text("tolerance.wrong-rate", rate=rate, side=side))
    mean, sd = parameter.mean + rate * period, math.hypot(parameter.sd, parameter.rate_sd * period)
    found: dict[str, Any] = {"mean": mean, "rate": rate, moving: mean}
    fixed, beyond_fixed = "upper" if moving == "lower" else "lower", 0.0
    if side == "both":
        case.forbid(moving, because=text("tolerance.limit-computed", fixed=fixed))
        found[fixed] = in_own_unit(case, fixed)
        if _SIGNS[fixed] * (found[fixed] - parameter.mean) < 0:
            raise case.refusal(fixed, text("tolerance.mean-outside"))
        beyond_fixed = float(ndtr(-abs(found[fixed] - mean) / sd)) if sd else 0.0
    if "reliability" not in case:
        if sd:
            case.warn(notice("tolerance.scatter-ignored"))
        return found
    if not sd:
        raise case.refusal("reliability", text("tolerance.no-scatter"))
    tail = 1 - case.value("reliability") - beyond_fixed
    if tail <= 0:
        raise case.refusal(fixed, text("tolerance.fixed-limit-too-near"))
    found |= {f"{fixed}_q": beyond_fixed} if side == "both" else {}
    return found | {
        "law": "normal",
        "sd": sd,
        moving: mean - _SIGNS[moving] * float(ndtri(tail)) * sd,
        f"{moving}_q": tail,
    }


def _by_safety_factor(case: Case, parameter: Parameter, side: str) -> dict[str, Any]:
    case.forbid("reliability", "period", because=text("tolerance.two-targets"))
    if side == "both":
        raise case.refusal("side", text("tolerance.factor-with-two-limits"))
    if parameter.mean <= 0:
        raise case.refusal("mean", text("tolerance.mean-not-positive", mean=parameter.mean))
    factor = case.value("safety_factor")
    return {side: parameter.mean / factor if side == "upper" else parameter.mean * factor}
