"""A bending survey as a random function: its level, its scatter and its correlation length."""

from typing import TYPE_CHECKING, Annotated

from reldb.declaration import Base, Control, Option, Page, analysis
from reldb.declaration.common import Where
from reldb.selection import Selection

if TYPE_CHECKING:
    from .result import CurvatureResult


@analysis(
    Page(
        "/segments/curvature",
        needs=("curvature",),
        form=(Control("segment", required=True),),
        order=70,
        after_loading=("curvature",),
    )
)
def curvature(
    db: Base,
    segment: Annotated[
        str | None, Option("--segment", "The segment. Needed if several are surveyed.")
    ] = None,
    *,
    where: Where = None,
) -> "CurvatureResult":
    """A bending survey's mean, variance, stationarity and correlation length.

    The survey holds curvatures, or the coordinates of the axis, in runs of equally spaced stations.

    $ reldb ingest curvature survey.csv
    $ reldb curvature --segment S1 --plot curvature.png

    >>> round(db.curvature().correlation_length_m)
    70
    """
    from .compute import curvature

    selection = Selection.of(where)
    with db._reading() as store:
        return curvature(store, selection.plus(segment=segment) if segment else selection)
