"""The report on mills."""

from reldb.render.cells import conditions
from reldb.report_parts import Contribution, OpenDatabase, Request, period
from reldb.reporting.analyses import from_analyses
from reldb.reporting.kinds import Kind
from reldb.wording import Language


def _compute(db: OpenDatabase, request: Request, say: Language) -> list[Contribution]:
    store, selection = db.store, request.selection
    # A mistyped name is refused, since an empty report would hide the mistake.
    if store.count("certificates") and not store.count("certificates", selection):
        raise store.nothing_matches("certificates", selection)
    if request.segment:
        store.segment(request.segment)
    facts = [
        (say("report.fact.selection"), conditions(selection.undated(), say)),
        (say("report.fact.made"), period(request.start, request.end, say)),
    ]
    return [Contribution(place=0, facts=facts), *from_analyses(db, request, say)]


KIND = Kind(
    options=("where", "start", "end", "segment", "seed", "target_q"), segment_is_load=True, compute=_compute
)
