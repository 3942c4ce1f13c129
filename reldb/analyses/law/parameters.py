"""Conversion between a law and the parameters that engineers quote for it."""

import math
from collections.abc import Callable, Mapping

from reldb.errors import ReldbError, suggest
from reldb.results import finite
from reldb.stats.laws import LAW_NAMES, Law, LawName
from reldb.wording import Flag


def _lognormal_of_moments(mean: float, sd: float) -> tuple[float, float]:
    law = Law.of_moments("lognormal", mean, sd)
    return law.location, law.spread


# The sets of parameters that define each law, and their conversion to its location and spread.
_FORMS: dict[LawName, dict[tuple[str, ...], Callable[..., tuple[float, float]]]] = {
    "exponential": {
        ("rate",): lambda rate: (-math.log(rate), 1.0),
        ("mean",): lambda mean: (math.log(mean), 1.0),
    },
    "normal": {("mean", "sd"): lambda mean, sd: (mean, sd)},
    "lognormal": {("mu", "sigma"): lambda mu, sigma: (mu, sigma), ("mean", "sd"): _lognormal_of_moments},
    "weibull": {
        ("shape", "scale"): lambda shape, scale: (math.log(scale), 1 / shape),
        ("shape", "coefficient"): lambda shape, coefficient: (-math.log(coefficient) / shape, 1 / shape),
    },
}


def law_of(name: str, given: Mapping[str, float]) -> Law:
    known = next((known for known in LAW_NAMES if known == name.lower()), None)
    if known is None:
        raise ReldbError("law.refusal.no-law", name=name, cure=suggest(name, LAW_NAMES))
    form = next((form for form in _FORMS[known] if set(form) == set(given)), None)
    if form is None:
        raise ReldbError(f"law.refusal.parameters.{known}")
    location, spread = _FORMS[known][form](*(given[option] for option in form))
    if known != "normal" and not (abs(location) < 700 and 1e-9 < spread < 1e9):
        # Only a pair of parameters can be this extreme while each is within its own limits.
        first, second = (Flag(f"--{option}", "law") for option in form)
        raise ReldbError("law.refusal.extreme", first=first, second=second)
    return Law(known, location, spread)


def parameters_of(law: Law) -> dict[str, float | None]:
    if law.name == "exponential":
        return {"rate": law.age_of(-law.location)}
    if law.name == "weibull":
        scale = law.age_of(law.location)
        return {"shape": 1 / law.spread, "scale": scale, "coefficient": weibull_coefficient(law)}
    if law.name == "normal":
        return {"mean": law.location, "sd": law.spread}
    return {"mu": law.location, "sigma": law.spread}


def weibull_coefficient(law: Law) -> float | None:
    """a in exp(−a tᵏ); None where a float cannot hold it."""
    return finite(law.age_of(-law.location / law.spread)) or None
