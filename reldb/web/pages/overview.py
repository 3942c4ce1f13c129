"""The first page, and the segments' own: the findings of several analyses in brief."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from fastapi import APIRouter, Response

from reldb.analyses.export import ExportResult
from reldb.render.blocks import Heading, Table
from reldb.render.views.cells import cell, filled_columns
from reldb.web.controls import in_words, inputs_for
from reldb.web.pages.analyses import counts_of, missing_for, segment_links
from reldb.web.printouts import printout
from reldb.web.responses import download, link, page, query_of, redirect
from reldb.web.sections import Abridge, Section, answer, findings, first_findings, top_of_table, with_figure
from reldb.web.topics import SEGMENT, SEGMENT_FILTERS, SEGMENT_REPORT, TOPIC_NAMED, Topic, tabs_of
from reldb.web.visit import Anyone, Reader, Visit
from reldb.wording import Language

router = APIRouter()
_ATTENTION = {"life": top_of_table, "pof": top_of_table, "rates": with_figure, "compare": first_findings}
_OF_A_SEGMENT = {"life": findings, "pof": findings, "rates": findings}
_LISTED_TEXTS = ("segment", "pipeline", "grade", "manufacturer")
_LISTED_NUMBERS = ("length_km", "outer_diameter_mm", "wall_mm", "commissioned")
_MOST_LISTED = 500


@dataclass(frozen=True)
class Brief:
    """It has its `section`, or else the kinds of record that are `missing`."""

    topic: Topic
    url: str
    missing: Sequence[str]
    section: Section | None


@router.get("/")
def overview(visit: Anyone) -> Response:
    if not visit.may_read:
        return redirect("/reports")
    status = visit.look_up("status", visit.service.db.status)
    if not any(status.counts.values()):
        return page(visit.request, "welcome")
    return page(
        visit.request,
        "overview",
        status=status,
        latest=visit.look_up("imports", visit.service.db.imports).imports[::-1][:5],
        links=segment_links(visit, "/segments"),
        briefs=sorted(_briefs(visit, _ATTENTION, {}), key=lambda brief: bool(brief.missing)),
    )


@router.get("/segments")
def segments(visit: Reader) -> Response:
    query = query_of(visit.request)
    listing = partial(visit.service.db.export, "segments", where=query, limit=_MOST_LISTED)
    found = visit.look_up(("segments", repr(query)), listing)
    single = found.rows[0] if "segment" in query and found.matched == 1 else None
    one = {"segment": [single["segment"]]} if single else {}
    return page(
        visit.request,
        "segments",
        tabs=tabs_of("segments"),
        missing=[] if counts_of(visit)["segments"] else ["segments"],
        inputs=inputs_for(visit, (SEGMENT, *(() if single else SEGMENT_FILTERS)), query),
        found=found,
        single=single,
        listing=_listing(found, visit.say),
        links=segment_links(visit, "/segments"),
        briefs=_briefs(visit, _OF_A_SEGMENT, one) if single else [],
        report=SEGMENT_REPORT.offer(one),
    )


@router.get("/segments.pdf")
def segments_printout(visit: Reader) -> Response:
    query = query_of(visit.request)
    selection = in_words(inputs_for(visit, SEGMENT_FILTERS, query))
    listing = _listing(visit.service.db.export("segments", where=query), visit.say)
    return download(
        printout(visit, [Heading(visit.say("web.nav.segments")), listing], [], selection), "segments.pdf"
    )


def _listing(found: ExportResult, say: Language) -> Table:
    filled = ("segment", *filled_columns(found.rows))
    texts, numbers = (
        [name for name in names if name in filled] for names in (_LISTED_TEXTS, _LISTED_NUMBERS)
    )
    rows = [[cell(row[name], say) for name in (*texts, *numbers)] for row in found.rows]
    return Table("", [say.field(name) for name in (*texts, *numbers)], rows, len(texts))


def _briefs(visit: Visit, wanted: Mapping[str, Abridge], query: Mapping[str, list[str]]) -> list[Brief]:
    missing = {name: missing_for(visit, TOPIC_NAMED[name], query) for name in wanted}
    asked = {name: (TOPIC_NAMED[name].question(query), wanted[name]) for name in wanted if not missing[name]}
    sections = dict(zip(asked, answer(visit, list(asked.values())), strict=True))
    return [
        Brief(TOPIC_NAMED[name], link(TOPIC_NAMED[name].path, query), missing[name], sections.get(name))
        for name in wanted
    ]
