"""Reliability, hazard and lives under a law whose parameters are given."""

from functools import partial
from typing import TYPE_CHECKING, Annotated

from reldb.declaration import Arguments, Option, analysis, argument
from reldb.declaration.common import B_LIVES, Age, BLives, Further

if TYPE_CHECKING:
    from .result import LawResult

# Beyond these limits a law's figures overflow or underflow.
_positive = partial(Option, gt=1e-100, lt=1e100)
LawParameter = Annotated[
    float | None,
    _positive("--rate", "Exponential: failures a unit of time."),
    _positive("--mean", "Exponential, normal, lognormal: mean life."),
    _positive("--sd", "Normal, lognormal: standard deviation."),
    Option("--mu", "Lognormal: mean of ln(age).", gt=-200, lt=200),
    _positive("--sigma", "Lognormal: sd of ln(age)."),
    _positive("--shape", "Weibull: shape.", "K"),
    _positive("--scale", "Weibull: R = exp(-(t/scale)^shape)."),
    _positive("--coefficient", "Weibull: R = exp(-A t^shape).", "A"),
]


@analysis(spelling="calc law")
def calc_law(
    law: Annotated[str, argument("LAW", "exponential, normal, lognormal or weibull.")],
    *,
    at: Age = None,
    further: Further = None,
    b_lives: BLives = None,
    **parameters: LawParameter,
) -> "LawResult":
    """Reliability, hazard and lives under a given law.

    Use one unit of time throughout. It needs no database. To fit a law to data, see `reldb survival`.

    $ reldb calc law exponential --rate 2.5e-5 --at 1000
    $ reldb calc law weibull --shape 2.4 --scale 36 --at 20 --further 5 --explain

    >>> round(db.calc_law("exponential", rate=2.5e-5, at=1000).reliability, 4)
    0.9753
    """
    from .compute import calc_law

    given = {name: value for name, value in parameters.items() if value is not None}
    return calc_law(law, given, Arguments(at=at, further=further, b_lives=b_lives or B_LIVES))
