"""Reliability, hazard and lives under a law whose parameters are given."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import SupportsFloat

from reldb.analyses.law.result import GivenLife, LawResult
from reldb.analyses.survival.estimates import weibull_coefficient
from reldb.analyses.survival.result import B_LIVES, check_questions
from reldb.errors import ReldbError, suggest
from reldb.results import Notice, finite, notice
from reldb.stats.laws import LAW_NAMES, NEGATIVE_SHARE, Law, LawName


def _lognormal_of_moments(mean: float, sd: float) -> tuple[float, float]:
    law = Law.of_moments("lognormal", mean, sd)
    return law.location, law.spread


# Each law's ways of being given, and the location and spread that follow.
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


def calc_law(
    name: str,
    given: Mapping[str, float],
    *,
    at: float | None = None,
    further: float | None = None,
    b_lives: Sequence[float] = B_LIVES,
) -> LawResult:
    check_questions(at, further, b_lives)
    law = _law(name, given)

    def at_age(quantity: Callable[[float], SupportsFloat]) -> float | None:
        return None if at is None else finite(quantity(at))

    return LawResult(
        law=law.name,
        parameters={**parameters_of(law), **given},
        at=at,
        further=further,
        reliability=at_age(law.sf),
        failure_probability=at_age(law.cdf),
        density=at_age(law.density),
        hazard=at_age(law.hazard),
        mean_residual=at_age(law.mean_residual),
        further_reliability=None
        if further is None
        else at_age(lambda age: law.further_reliability(age, further)),
        mean=finite(law.mean()),
        sd=finite(law.sd()),
        b_lives=tuple(GivenLife(percent, finite(law.b_life(percent / 100))) for percent in b_lives),
        model=law,
        warnings=_warnings(law),
    )


def parameters_of(law: Law) -> dict[str, float | None]:
    if law.name == "exponential":
        return {"rate": law.age_of(-law.location)}
    if law.name == "weibull":
        scale = law.age_of(law.location)
        return {"shape": 1 / law.spread, "scale": scale, "coefficient": weibull_coefficient(law)}
    return dict(
        zip(
            ("mean", "sd") if law.name == "normal" else ("mu", "sigma"),
            (law.location, law.spread),
            strict=True,
        )
    )


def _law(name: str, given: Mapping[str, float]) -> Law:
    known = next((known for known in LAW_NAMES if known == name.lower()), None)
    if known is None:
        raise ReldbError(f"There is no law {name!r}. {suggest(name, LAW_NAMES)}")
    form = next((form for form in _FORMS[known] if set(form) == set(given)), None)
    if form is None:
        ways = ", or ".join(" and ".join(f"--{option}" for option in form) for form in _FORMS[known])
        raise ReldbError(f"The {known} law takes {ways}, and no other parameter.")
    for option, value in given.items():
        if not (abs(value) < 200 if option == "mu" else 1e-100 < value < 1e100):
            wanted = "the mean of the age's natural logarithm" if option == "mu" else "a finite number over 0"
            raise ReldbError(f"--{option} is {value:g}. Give {wanted}.")
    location, spread = _FORMS[known][form](*(given[option] for option in form))
    if known != "normal" and not (abs(location) < 700 and 1e-9 < spread < 1e9):
        raise ReldbError(
            f"With such {' and '.join(f'--{option}' for option in form)} no life can be computed. Check them."
        )
    return Law(known, location, spread)


def _warnings(law: Law) -> tuple[Notice, ...]:
    share = float(law.cdf(0))
    return (notice("survival.negative-life", share=share),) if share > NEGATIVE_SHARE else ()
