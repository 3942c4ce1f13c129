"""Life data: the life table, the reliability curve and four fitted laws."""

from typing import TYPE_CHECKING, Annotated

from reldb.constants import CONFIDENCE
from reldb.declaration import DATES, Arguments, Base, Control, Option, Page, analysis
from reldb.declaration.common import B_LIVES, Age, BLives, From, Further, To, Where
from reldb.selection import Selection

if TYPE_CHECKING:
    from .result import SurvivalResult

_PAGE = Page(
    "/failures/survival",
    needs=("segments", "failures"),
    instead="lifetimes",
    form=(
        Control("population", ("lifetimes",), blank="survival.option.population.segments"),
        "at",
        "further",
        *DATES,
    ),
    order=11,
    after_loading=("lifetimes",),
)


@analysis(_PAGE)
def survival(
    db: Base,
    population: Annotated[
        str | None, Option("--population", "Whose lifetimes. Default: the segments and their failures.")
    ] = None,
    *,
    where: Where = None,
    start: From = None,
    end: To = None,
    step: Annotated[float | None, Option("--step", "Width of the life table's rows.", "TIME", gt=0)] = None,
    at: Age = None,
    further: Further = None,
    b_lives: BLives = None,
    shape: Annotated[
        float | None,
        Option("--shape", "A Weibull shape to assume, for a bound with few failures.", "K", ge=0.1, le=100),
    ] = None,
    confidence: Annotated[
        float, Option("--confidence", "Confidence of the intervals.", "P", ge=0.5, lt=1)
    ] = CONFIDENCE,
) -> "SurvivalResult":
    """Life table, Kaplan-Meier curve and four fitted laws.

    For a population's lifetimes, or for the segments' ages at their first failure in the period.

    $ reldb survival --population bends --at 20 --further 5 --plot bends.png
    $ reldb survival --population valves --shape 2
    $ reldb survival --where cause=corrosion --from 2006 --to 2025

    >>> db.survival("actuators").best_law
    'weibull'
    """
    from reldb.analyses.law.compute import check_age_options

    from .compute import survival

    check_age_options(at, further)
    options = Arguments(**locals()).replace(b_lives=b_lives or B_LIVES)
    with db._reading() as store:
        return survival(store, population, Selection.of(where, start, end), options)
