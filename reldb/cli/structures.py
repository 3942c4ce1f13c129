"""Commands: `calc` and `curvature`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from reldb.cli import law
from reldb.cli.command import WhereOption, command
from reldb.database import Database
from reldb.results import Result

app = typer.Typer()
calc = typer.Typer(no_args_is_help=True)
app.add_typer(
    calc,
    name="calc",
    help="""Engineering calculations from a case file, whose inputs can come from the database.

    \b
    Example:
      reldb calc section --example > weld.toml
      reldb calc section weld.toml --explain
    """,
)

_SUMMARIES = {
    "section": "The probability that a cross-section or a girth weld fails.",
    "route": "The reliability of a route, from that of its pipes and welds.",
    "wall": "The required wall, and the probability check of a chosen one.",
    "soil": "Strength and stiffness of a buried pipe on uneven soil.",
    "tolerance": "Limits for a probability, a period or a safety factor.",
    "weld-toe": "The least radius of a weld's toe under pressure cycles.",
    "crack": "A crack's critical depth, life and permitted pressure.",
}


def _add_calculation(name: str, summary: str) -> None:
    def run(
        db: Database,
        as_json: bool,
        case: Annotated[Path | None, typer.Argument(metavar="CASE.toml", help="The case file.")] = None,
        example: Annotated[
            bool, typer.Option("--example", help="Print a commented case file that runs.")
        ] = False,
    ) -> Result | None:
        if example == (case is not None):
            raise typer.BadParameter("give a case file, or --example to print one.")
        if case is not None:
            return db.calc(name, case)
        from reldb.analyses.calc.run import example as example_of

        text = example_of(name)
        print(json.dumps({"example": text, "warnings": []}, ensure_ascii=False) if as_json else text.rstrip())
        return None

    run.__doc__ = f"""{summary}

    \b
    Example:
      reldb calc {name} --example > {name}.toml
      reldb calc {name} {name}.toml --explain --plot {name}.png
    """
    command(calc, name, explain=True, plot=True)(run)


for _name, _summary in _SUMMARIES.items():
    _add_calculation(_name, _summary)
calc.add_typer(law.app)


@command(app, explain=True, plot=True)
def curvature(
    db: Database,
    segment: Annotated[
        str | None, typer.Option(metavar="NAME", help="Needed if several are surveyed.")
    ] = None,
    where: WhereOption = None,
) -> Result:
    """A bending survey's mean, variance, stationarity and correlation length.

    The survey holds curvatures, or the coordinates of the axis, in runs of equally spaced stations.

    \b
    Example:
      reldb ingest curvature survey.csv
      reldb curvature --segment S1 --plot curvature.png
    """
    return db.curvature(segment, where=where)
