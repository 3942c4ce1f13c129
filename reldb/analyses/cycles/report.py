"""Pressure cycles in a segment's report."""

from reldb.analyses.cycles import cycles
from reldb.report_parts import Chapter, Contribution, Missing, OpenDatabase, Part, Request
from reldb.wording import Language


def segment_report(db: OpenDatabase, request: Request, say: Language) -> Contribution:
    found = db.attempt(cycles, request.segment or "", start=request.start, end=request.end)
    if isinstance(found, Missing):
        return Contribution()  # the chapter on loads already describes the log, or says that there is none
    return Contribution(place=70, chapters=[Chapter(say("report.chapter.loads"), [Part("cycles", found)])])
