"""Commands: residual life, life data and pressure cycles."""

from typing import Annotated

import typer
from typer import Option

from reldb.cli.command import FromOption, ToOption, WhereOption, command
from reldb.cli.law import AtOption, BLifeOption, FurtherOption
from reldb.database import Database
from reldb.results import Result

app = typer.Typer()


@command(app, explain=True, plot=True)
def life(
    db: Database,
    segment: Annotated[
        str | None, Option(metavar="NAME", help="The segment. Without it, all are ranked by urgency.")
    ] = None,
    where: WhereOption = None,
    end: ToOption = None,
    gamma: Annotated[
        float | None, Option(metavar="P", help="Required probability. Default: by the segment's category.")
    ] = None,
    confidence: Annotated[
        float | None, Option(metavar="P", help="Confidence in the mean wear. Default: equal to gamma.")
    ] = None,
    length: Annotated[
        list[str] | None,
        Option(metavar="SIZE=METRES", help="Straight pipe of one size. Default: the segment's pipe_lengths."),
    ] = None,
    elements: Annotated[
        int | None, Option(metavar="N", help="Pipes and fittings in the line. Default: the segment's.")
    ] = None,
    failures: Annotated[
        int | None, Option(metavar="N", help="Failed elements. Default: the segment's failures in service.")
    ] = None,
    pressure: Annotated[
        float | None, Option(metavar="MPA", help="For a missing rejection thickness. Default: the segment's.")
    ] = None,
    yield_mpa: Annotated[
        float | None, Option("--yield", metavar="MPA", help="For the same. Default: the grade's minimum.")
    ] = None,
    design_factor: Annotated[
        float, Option(metavar="F", help="For the same: the allowed hoop stress over the yield strength.")
    ] = 0.72,
) -> Result:
    """Residual life from thickness surveys, and the next inspection.

    The assigned life is the least of those by mean wear, by failed elements and by the worst point.

    \b
    Examples:
      reldb life
      reldb life --segment P1 --plot wall.png
      reldb life --segment P1 --gamma 0.9 --length 89x4=18.5 --length 114x4.5=19 --explain
    """
    return db.life(
        segment,
        where=where,
        end=end,
        gamma=gamma,
        confidence=confidence,
        lengths=length,
        elements=elements,
        failures=failures,
        pressure_mpa=pressure,
        yield_mpa=yield_mpa,
        design_factor=design_factor,
    )


@command(app, explain=True, plot=True)
def cycles(
    db: Database,
    segment: Annotated[str, Option(metavar="NAME", help="The segment whose pressure log is counted.")],
    sensor: Annotated[
        str | None, Option(metavar="NAME", help="One sensor. Default: the most fatiguing.")
    ] = None,
    start: FromOption = None,
    end: ToOption = None,
    min_range: Annotated[
        float, Option(metavar="MPA", help="Leave out smaller cycles, such as the sensor's noise.")
    ] = 0.0,
    step: Annotated[float | None, Option(metavar="MPA", help="Width of the histogram's classes.")] = None,
    max_gap: Annotated[
        float, Option(metavar="HOURS", help="A longer pause between readings is not counted as time.")
    ] = 24.0,
) -> Result:
    """Rainflow count of a pressure log, and cycles a year.

    \b
    Examples:
      reldb cycles --segment S1
      reldb cycles --segment S1 --from 2024 --min-range 0.05 --plot cycles.png
    """
    return db.cycles(
        segment,
        sensor=sensor,
        start=start,
        end=end,
        min_range_mpa=min_range,
        step_mpa=step,
        max_gap_h=max_gap,
    )


@command(app, explain=True, plot=True)
def survival(
    db: Database,
    population: Annotated[
        str | None, Option(metavar="NAME", help="Whose lifetimes. Default: the segments and their failures.")
    ] = None,
    where: WhereOption = None,
    start: FromOption = None,
    end: ToOption = None,
    step: Annotated[float | None, Option(metavar="TIME", help="Width of the life table's rows.")] = None,
    at: AtOption = None,
    further: FurtherOption = None,
    b_life: BLifeOption = None,
    shape: Annotated[
        float | None, Option(metavar="K", help="A Weibull shape to assume, for a bound with few failures.")
    ] = None,
    confidence: Annotated[float, Option(metavar="P", help="Confidence of the intervals.")] = 0.95,
) -> Result:
    """Life table, Kaplan-Meier curve and four fitted laws.

    For a population's lifetimes, or for the segments' ages at their first failure.

    \b
    Examples:
      reldb survival --population bends --at 20 --further 5 --plot bends.png
      reldb survival --population valves --shape 2
      reldb survival --where cause=corrosion --from 2006 --to 2025
    """
    return db.survival(
        population,
        where=where,
        start=start,
        end=end,
        step=step,
        at=at,
        further=further,
        b_lives=b_life,
        shape=shape,
        confidence=confidence,
    )
