"""The results of a failure report."""

from reldb.analyses.rates import rates
from reldb.analyses.rates.result import RatesResult
from reldb.errors import NoDataError
from reldb.reporting.contents import Contents, Missing, OpenDatabase
from reldb.reporting.register import register_of
from reldb.reporting.request import Request
from reldb.reporting.verdicts import Verdict, at_most


def compute_failures(db: OpenDatabase, request: Request) -> Contents:
    selection = request.selection.plus(segment=request.segment) if request.segment else request.selection
    try:
        found = rates(
            db, where=selection.where, start=request.start, end=request.end, by=request.by or ("cause",)
        )
    except NoDataError as absence:
        if db.store.count("failures"):
            raise  # the selection is at fault, and a report of nothing would hide that
        return Contents(request, {"rates": Missing(str(absence))}, rate_verdicts(None, request))
    parts = {"rates": found, "register": register_of(found.acts)}
    return Contents(request, parts, rate_verdicts(found, request))


def rate_verdicts(found: RatesResult | None, request: Request) -> tuple[Verdict, ...]:
    if (target := request.target_rate) is None:
        return ()
    rate, low, high = (found.total.rate, found.total.low, found.total.high) if found else (None, None, None)
    return (Verdict("rate", None, target, rate, low, high, at_most(target, low, high)),)
