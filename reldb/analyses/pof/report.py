"""The probability of failure in the reports on a segment and on mills."""

from collections.abc import Sequence

from reldb.analyses.pof import pof
from reldb.analyses.pof.result import PofRanking, PofResult
from reldb.errors import NoDataError
from reldb.render.blocks import Paragraph
from reldb.render.pdf.document import KeyFigure
from reldb.report_parts import MOST_VERDICTS, Chapter, Contribution, OpenDatabase, Part, Request, Verdict
from reldb.results import Result
from reldb.selection import Selection
from reldb.store.records import Store
from reldb.wording import NEGLIGIBLE, Language

# The first explains an empty cell, and the second repeats a verdict.
_MINOR_WARNINGS = ("negative-density", "target-in-interval")


def segment_report(db: OpenDatabase, request: Request, say: Language) -> Contribution:
    target, seed = request.target_q, request.seed
    result = db.attempt(pof, request.segment, start=request.start, end=request.end, target=target, seed=seed)
    part = Part("pof", result, rank=10, minor_warnings=_MINOR_WARNINGS)
    found = part.found(PofResult)
    return Contribution(
        place=30,
        chapters=[Chapter(say("report.chapter.pof"), [part])],
        seeds=[seed] if found else (),
        key_figures=[_key_figure(say("report.key.q"), found, say)] if found else (),
        verdicts=_verdicts([(None, found)] if found else [], target),
        caveats=[say("report.q-meaning")] if found else (),
    )


def mills_report(db: OpenDatabase, request: Request, say: Language) -> Contribution:
    result = db.attempt(_under_one_load, request)
    found = result if isinstance(result, PofRanking) else None
    mills = found.groups if found else ()
    verdicts = _verdicts([(mill.name, mill) for mill in mills], request.target_q)
    # The second finding sums up the verdicts that page one has no room for.
    findings = 2 if len(verdicts) > MOST_VERDICTS else 1
    part = Part("pof_by_mill", result, rank=20, findings=findings, minor_warnings=_MINOR_WARNINGS)
    notes = {"report.mills.chosen": not request.segment, "report.mills.undated": request.start or request.end}
    opening = [Paragraph(say(key), "note") for key, applies in notes.items() if found and applies]
    return Contribution(
        place=20,
        chapters=[Chapter(say("report.chapter.pof"), [part], opening)],
        seeds=[request.seed] if found else (),
        facts=[(say("report.fact.load"), found.segment or "")] if found else (),
        key_figures=[_key_figure(say("report.key.worst-q", name=m.name), m, say) for m in mills[:1]],
        verdicts=verdicts,
        caveats=[say("report.q-meaning")] if found else (),
    )


def _under_one_load(db: OpenDatabase, request: Request) -> Result:
    where, target = request.where, request.target_q
    segment = request.segment or _reference_segment(db.store.untracked(), Selection(where))
    return pof(db, segment, by="manufacturer", where=where, target=target, seed=request.seed)


def _reference_segment(store: Store, certificates: Selection) -> str:
    """Of the segments with a log, the one whose grade the most mills make; of those, the most stressed."""
    logged = store.distinct("pressure", "segment")
    segments = store.select("segments").dropna(subset=["outer_diameter_mm", "wall_mm"])
    segments = segments[segments["segment"].isin(logged)]
    if segments.empty:
        raise NoDataError("report.no-reference-segment")
    made = store.select("certificates", certificates, ["manufacturer", "grade"])
    mills = made.groupby("grade")["manufacturer"].nunique()
    pressure = segments["max_pressure_mpa"].fillna(segments["max_pressure_mpa"].max()).fillna(1)
    ranked = segments.assign(
        mills=segments["grade"].map(mills).fillna(0),
        stress=pressure * segments["outer_diameter_mm"] / segments["wall_mm"],
    ).sort_values(["mills", "stress", "segment"], ascending=[False, False, True])
    return str(ranked["segment"].iloc[0])


def _key_figure(label: str, found: PofResult, say: Language) -> KeyFigure:
    interval = {"low": say.probability(found.low), "high": say.probability(found.high)}
    details = [say("report.key.interval", **interval)] if (found.high or 0) >= NEGLIGIBLE else []
    details += [say("report.key.extrapolated")] if found.extrapolated else []
    return KeyFigure(label, say.probability(found.q), "; ".join(details))


def _verdicts(subjects: Sequence[tuple[str | None, PofResult]], target: float | None) -> list[Verdict]:
    if target is None:
        return []
    return [
        Verdict("q", name, target, it.q, it.low, it.high, it.verdict or "undecided", it.extrapolated)
        for name, it in subjects
    ] or [Verdict("q", None, target)]
