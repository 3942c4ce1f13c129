"""Commands: compare, grades."""

from typing import Annotated

import typer

from reldb.cli.command import FromOption, ToOption, WhereOption, command
from reldb.database import Database
from reldb.results import Result

app = typer.Typer()


@command(app, explain=True, plot=True)
def compare(
    db: Database,
    kind: Annotated[str | None, typer.Argument(help="certificates (the default) or welds.")] = None,
    by: Annotated[
        str | None,
        typer.Option(
            metavar="FIELD",
            help="manufacturer (the default), year, specification, heat or another field. "
            "For welds: segment (the default), defect_type or year.",
        ),
    ] = None,
    compared: Annotated[
        str | None,
        typer.Option(
            "--property",
            metavar="FIELD",
            help="yield_mpa (the default), tensile_mpa, yield_ratio, elongation_pct, reduction_pct, "
            "impact_energy_j or another number on the certificates.",
        ),
    ] = None,
    minimum: Annotated[
        float | None,
        typer.Option(help="The specified minimum. For yield and tensile, the grade's by default."),
    ] = None,
    maximum: Annotated[
        float | None, typer.Option(help="A specified maximum instead, as for yield_ratio.")
    ] = None,
    where: WhereOption = None,
    start: FromOption = None,
    end: ToOption = None,
) -> Result:
    """Compare mills, years or heats on their test results, or segments on their welds.

    \b
    Examples:
      reldb compare --by manufacturer
      reldb compare --by year --property elongation_pct --minimum 20 --where grade=K52
      reldb compare --property yield_ratio --maximum 0.9
      reldb compare welds --by defect_type
    """
    return db.compare(
        kind, by=by, property=compared, minimum=minimum, maximum=maximum, where=where, start=start, end=end
    )


@command(app)
def grades(
    db: Database,
    name: Annotated[
        str | None, typer.Argument(help="A grade, in any spelling. All of them by default.")
    ] = None,
    yield_mpa: Annotated[
        float | None, typer.Option("--yield", metavar="MPA", help="Set its minimum yield.")
    ] = None,
    tensile_mpa: Annotated[
        float | None, typer.Option("--tensile", metavar="MPA", help="Set its minimum tensile strength.")
    ] = None,
    reset: Annotated[bool, typer.Option("--reset", help="Remove the minimums that you set for it.")] = False,
) -> Result:
    """Show the specified minimum strengths of pipe grades, or set your own.

    \b
    Examples:
      reldb grades
      reldb grades 17G1S --yield 345 --tensile 490
    """
    return db.grades(name, yield_mpa=yield_mpa, tensile_mpa=tensile_mpa, reset=reset)
