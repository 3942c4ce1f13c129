"""A request in the reader's words."""

import datetime as dt

from reldb.reporting.request import Request
from reldb.reporting.view.verdicts import target_phrase
from reldb.wording import Language


def period(start: dt.date | None, end: dt.date | None, say: Language) -> str:
    if start and end:
        return f"{say.date(start)}\u00a0–\u00a0{say.date(end)}"
    return say(
        "report.period.from" if start else "report.period.to" if end else "report.period.all",
        day=start or end,
    )


def targets(request: Request, say: Language) -> str:
    values = {"rate": request.target_rate, "q": request.target_q, "years": request.target_years}
    stated = [target_phrase(name, target, say) for name, target in values.items() if target is not None]
    return "; ".join(stated) or say("report.target.none")
