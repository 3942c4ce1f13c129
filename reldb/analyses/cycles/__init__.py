"""Pressure cycles: the rainflow count of a segment's log."""

from typing import TYPE_CHECKING, Annotated

from reldb.choices import MAX_GAP_H
from reldb.declaration import DATES, Arguments, Base, Option, Page, analysis, filters
from reldb.declaration.common import From, MaxGap, To
from reldb.declaration.pages import SEGMENT_REPORT
from reldb.selection import Selection

if TYPE_CHECKING:
    from .result import CyclesResult


@analysis(
    Page(
        "/segments/cycles",
        needs=("pressure",),
        form=("segment", *filters("pressure", "sensor"), *DATES, "min_range_mpa"),
        report=SEGMENT_REPORT,
        order=60,
    ),
    reports=("segment",),
)
def cycles(
    db: Base,
    segment: Annotated[str, Option("--segment", "The segment whose pressure log is counted.")],
    *,
    sensor: Annotated[str | None, Option("--sensor", "One sensor. Default: the most fatiguing.")] = None,
    start: From = None,
    end: To = None,
    min_range_mpa: Annotated[
        float,
        Option("--min-range", "Leave out smaller cycles, such as the sensor's noise.", unit="MPa", ge=0),
    ] = 0.0,
    step_mpa: Annotated[
        float | None, Option("--step", "Width of the histogram's classes.", unit="MPa", gt=0)
    ] = None,
    max_gap_h: MaxGap = MAX_GAP_H,
) -> "CyclesResult":
    """Rainflow count of a pressure log, and cycles a year.

    Each sensor is counted separately. The result is that of the sensor with the greatest fatigue loading.

    $ reldb cycles --segment S1
    $ reldb cycles --segment S1 --from 2024 --min-range 0.05 --plot cycles.png

    >>> round(db.cycles("MAIN-3", min_range_mpa=0.5).cycles_per_year)
    43
    """
    from .compute import cycles

    selection = Selection.of(None if sensor is None else {"sensor": sensor}, start, end)
    with db._reading() as store:
        return cycles(store, segment, selection, Arguments(**locals()))
