"""Command: calc law."""

from typing import Annotated

import typer
from typer import Argument, Option

from reldb.cli.command import command
from reldb.database import Database
from reldb.results import Result

app = typer.Typer()

AtOption = Annotated[
    float | None,
    Option("--at", metavar="AGE", help="Give reliability, hazard and residual life at this age."),
]
FurtherOption = Annotated[
    float | None, Option("--further", metavar="TIME", help="Give the chance of lasting this long after --at.")
]
BLifeOption = Annotated[
    list[float] | None,
    Option("--b-life", metavar="PERCENT", help="The age by which this share fails. Default: 1, 10 and 50."),
]


@command(app, explain=True, plot=True)
def law(
    name: Annotated[str, Argument(metavar="LAW", help="exponential, normal, lognormal or weibull.")],
    rate: Annotated[float | None, Option(metavar="X", help="Exponential: failures a unit of time.")] = None,
    mean: Annotated[
        float | None, Option(metavar="X", help="Exponential, normal, lognormal: mean life.")
    ] = None,
    sd: Annotated[float | None, Option(metavar="X", help="Normal, lognormal: standard deviation.")] = None,
    mu: Annotated[float | None, Option(metavar="X", help="Lognormal: mean of ln(age).")] = None,
    sigma: Annotated[float | None, Option(metavar="X", help="Lognormal: sd of ln(age).")] = None,
    shape: Annotated[float | None, Option(metavar="K", help="Weibull: shape.")] = None,
    scale: Annotated[float | None, Option(metavar="X", help="Weibull: R = exp(-(t/scale)^shape).")] = None,
    coefficient: Annotated[float | None, Option(metavar="A", help="Weibull: R = exp(-A t^shape).")] = None,
    at: AtOption = None,
    further: FurtherOption = None,
    b_life: BLifeOption = None,
) -> Result:
    """Reliability, hazard and lives under a given law.

    Use one unit of time throughout. To fit a law to data, see `reldb survival`.

    \b
    Examples:
      reldb calc law exponential --rate 2.5e-5 --at 1000
      reldb calc law weibull --shape 2.4 --scale 36 --at 20 --further 5 --explain
    """
    return Database.calc_law(
        name,
        at=at,
        further=further,
        b_lives=b_life,
        rate=rate,
        mean=mean,
        sd=sd,
        mu=mu,
        sigma=sigma,
        shape=shape,
        scale=scale,
        coefficient=coefficient,
    )
