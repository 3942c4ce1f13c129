"""The results of a report on mills."""

from collections.abc import Sequence
from functools import partial

from reldb.analyses.compare import compare
from reldb.analyses.pof import pof
from reldb.analyses.pof.result import PofRanking, PofResult
from reldb.errors import NoDataError
from reldb.reporting.contents import Contents, Missing, OpenDatabase, attempt
from reldb.reporting.request import Request
from reldb.reporting.verdicts import Verdict
from reldb.results import Result
from reldb.selection import Selection
from reldb.store.records import Store

STRENGTHS = ("yield_mpa", "tensile_mpa")
# These have a section only where the certificates give them.
OTHER_PROPERTIES = (
    "yield_ratio",
    "elongation_pct",
    "reduction_pct",
    "impact_energy_j",
    "impact_toughness_jcm2",
)


def compute_mills(db: OpenDatabase, request: Request) -> Contents:
    store, selection = db.store, request.selection
    # A mistyped name is refused, since a report of nothing would hide it.
    if store.count("certificates") and not store.count("certificates", selection):
        raise store.nothing_matches("certificates", selection)
    if request.segment:
        store.segment(request.segment)
    parts: dict[str, Result | Missing] = {}
    for name in (*STRENGTHS, *OTHER_PROPERTIES):
        found = attempt(partial(compare, db, by="manufacturer", property=name, **vars(selection)))
        if name in STRENGTHS or not isinstance(found, Missing):
            parts[name] = found
    parts["pof_by_mill"] = ranking = attempt(partial(_under_one_load, db, request))
    groups = ranking.groups if isinstance(ranking, PofRanking) else ()
    verdicts = probability_verdicts(groups, request.target_q)
    return Contents(request, parts, verdicts, (request.seed,) if groups else ())


def _under_one_load(db: OpenDatabase, request: Request) -> Result:
    certificates = request.selection.undated()
    segment = request.segment or _reference_segment(db.store.aside(), certificates)
    return pof(
        db, segment, by="manufacturer", where=request.where, target=request.target_q, seed=request.seed
    )


def _reference_segment(store: Store, certificates: Selection) -> str:
    """Of the segments with a log, the one whose grade the most mills make; of those, the most stressed."""
    logged = store.distinct("pressure", "segment")
    segments = store.select("segments").dropna(subset=["outer_diameter_mm", "wall_mm"])
    segments = segments[segments["segment"].isin(logged)]
    if segments.empty:
        raise NoDataError("No segment has a diameter, a wall and a pressure log.")
    made = store.select("certificates", certificates, ["manufacturer", "grade"])
    mills = made.groupby("grade")["manufacturer"].nunique()
    pressure = segments["max_pressure_mpa"].fillna(segments["max_pressure_mpa"].max()).fillna(1)
    ranked = segments.assign(
        mills=segments["grade"].map(mills).fillna(0),
        stress=pressure * segments["outer_diameter_mm"] / segments["wall_mm"],
    ).sort_values(["mills", "stress", "segment"], ascending=[False, False, True])
    return str(ranked["segment"].iloc[0])


def probability_verdicts(
    found: Sequence[PofResult], target: float | None, *, named: bool = True
) -> tuple[Verdict, ...]:
    """By the headline probability, as `pof` itself rules."""
    if target is None:
        return ()
    verdicts = tuple(
        Verdict(
            "q",
            item.name if named else None,
            target,
            item.q,
            item.low,
            item.high,
            "met" if item.q <= target else "not-met",
            item.extrapolated,
        )
        for item in found
    )
    return verdicts or (Verdict("q", None, target, None, None, None, "undecided"),)
