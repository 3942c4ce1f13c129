"""Commands: rates."""

from typing import Annotated, Literal

import typer

from reldb.cli.command import FromOption, ToOption, WhereOption, command
from reldb.database import Database
from reldb.errors import ReldbError
from reldb.results import Result
from reldb.selection import split_pairs

app = typer.Typer()


@command(app, explain=True, plot=True)
def rates(
    db: Database,
    where: WhereOption = None,
    start: FromOption = None,
    end: ToOption = None,
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FIELD",
            help="Group by cause, mode, year, segment, operator, diameter, wall, age or another field. "
            "Repeat for two fields at once.",
        ),
    ] = None,
    reference: Annotated[
        str | None,
        typer.Option(metavar="VALUE", help="Compare groups with this value of the first --by, not the rest."),
    ] = None,
    factors: Annotated[
        list[str] | None,
        typer.Option(
            "--factor",
            metavar="FIELD",
            help="Fit this field's effect with the other factors held equal. Repeat for each.",
        ),
    ] = None,
    model: Annotated[
        Literal["poisson", "negative-binomial"] | None,
        typer.Option(help="The law of the counts for --factor. By default their scatter decides."),
    ] = None,
    classes: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FIELD=LIMITS", help="Limits of the diameter, wall or age classes: age=5,15,30."
        ),
    ] = None,
    exposure: Annotated[
        Literal["segments", "records"] | None,
        typer.Option(help="Which lengths to use where your network has both segments and exposure records."),
    ] = None,
) -> Result:
    """Failures per 1000 km·year, with their trend and the places that stand out.

    \b
    Examples:
      reldb rates --from 2010 --to 2024 --by cause
      reldb rates --where system=gas-transmission --by operator --plot rates.png
      reldb rates --factor diameter --factor age --factor year
    """
    return db.rates(
        where=where,
        start=start,
        end=end,
        by=by,
        reference=reference,
        factors=factors,
        model=model,
        classes=_limits(classes),
        exposure=exposure,
    )


def _limits(classes: list[str] | None) -> dict[str, list[float]]:
    try:
        return {name: list(map(float, text.split(","))) for name, text in split_pairs(classes, "--classes")}
    except ValueError:
        raise ReldbError("--classes takes numbers between commas, as in --classes wall=7.5,12.") from None
