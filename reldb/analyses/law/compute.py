"""Evaluate a given law at an age, and give its mean life and B-lives."""

from collections.abc import Callable, Mapping
from typing import SupportsFloat

from reldb.analyses.law.parameters import law_of, parameters_of
from reldb.analyses.law.result import GivenLife, LawResult
from reldb.declaration import Arguments
from reldb.errors import ReldbError
from reldb.results import Notice, finite, notice
from reldb.stats.laws import NEGATIVE_SHARE, Law


def calc_law(name: str, given: Mapping[str, float], options: Arguments) -> LawResult:
    at, further = options.at, options.further
    check_age_options(at, further)
    law = law_of(name, given)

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
        b_lives=tuple(GivenLife(percent, finite(law.b_life(percent / 100))) for percent in options.b_lives),
        model=law,
        warnings=negative_life_warnings(law),
    )


def check_age_options(at: float | None, further: float | None) -> None:
    if further is not None and at is None:
        raise ReldbError("law.refusal.further-without-age")


def negative_life_warnings(law: Law) -> tuple[Notice, ...]:
    share = float(law.cdf(0))
    return (notice("survival.negative-life", share=share),) if share > NEGATIVE_SHARE else ()
