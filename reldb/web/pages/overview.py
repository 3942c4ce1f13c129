"""The first page, and the segments' own: the findings of several analyses in brief."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial

from fastapi import APIRouter, Response

from reldb.manage.data.export import ExportResult
from reldb.render.blocks import Heading, Table
from reldb.render.cells import cell, filled_columns
from reldb.web.forms.controls import in_words, inputs_for
from reldb.web.forms.topics import SEGMENT, SEGMENT_FILTERS, SEGMENT_REPORT, TOPIC_NAMED, Topic, tabs_of
from reldb.web.output.printouts import printout
from reldb.web.output.responses import download, link, page, query_of, redirect
from reldb.web.output.sections import (
    Abridge,
    Section,
    answer,
    findings,
    first_findings,
    top_of_table,
    with_figure,
)
from reldb.web.pages.analyses import counts_of, missing_for, segment_links
from reldb.web.security.context import Anyone, Reader, RequestContext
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
def overview(context: Anyone) -> Response:
    if not context.may_read:
        return redirect("/reports")
    status = context.look_up("status", context.service.db.status)
    if not any(status.counts.values()):
        return page(context.request, "welcome")
    return page(
        context.request,
        "overview",
        status=status,
        latest=context.look_up("imports", context.service.db.imports).imports[::-1][:5],
        links=segment_links(context, "/segments"),
        briefs=sorted(_briefs(context, _ATTENTION, {}), key=lambda brief: bool(brief.missing)),
    )


@router.get("/segments")
def segments(context: Reader) -> Response:
    query = query_of(context.request)
    listing = partial(context.service.db.export, "segments", where=query, limit=_MOST_LISTED)
    found = context.look_up(("segments", repr(query)), listing)
    single = found.rows[0] if "segment" in query and found.matched == 1 else None
    one = {"segment": [single["segment"]]} if single else {}
    return page(
        context.request,
        "segments",
        tabs=tabs_of("segments"),
        missing=[] if counts_of(context)["segments"] else ["segments"],
        inputs=inputs_for(context, (SEGMENT, *(() if single else SEGMENT_FILTERS)), query),
        found=found,
        single=single,
        listing=_listing(found, context.say),
        links=segment_links(context, "/segments"),
        briefs=_briefs(context, _OF_A_SEGMENT, one) if single else [],
        report=SEGMENT_REPORT.offer(one),
    )


@router.get("/segments.pdf")
def segments_printout(context: Reader) -> Response:
    query = query_of(context.request)
    selection = in_words(inputs_for(context, SEGMENT_FILTERS, query))
    listing = _listing(context.service.db.export("segments", where=query), context.say)
    return download(
        printout(context, [Heading(context.say("web.nav.segments")), listing], [], selection), "segments.pdf"
    )


def _listing(found: ExportResult, say: Language) -> Table:
    filled = ("segment", *filled_columns(found.rows))
    texts, numbers = (
        [name for name in names if name in filled] for names in (_LISTED_TEXTS, _LISTED_NUMBERS)
    )
    rows = [[cell(row[name], say) for name in (*texts, *numbers)] for row in found.rows]
    return Table("", [say.field(name) for name in (*texts, *numbers)], rows, len(texts))


def _briefs(
    context: RequestContext, wanted: Mapping[str, Abridge], query: Mapping[str, list[str]]
) -> list[Brief]:
    missing = {name: missing_for(context, TOPIC_NAMED[name], query) for name in wanted}
    asked = {name: (TOPIC_NAMED[name].question(query), wanted[name]) for name in wanted if not missing[name]}
    sections = dict(zip(asked, answer(context, list(asked.values())), strict=True))
    return [
        Brief(TOPIC_NAMED[name], link(TOPIC_NAMED[name].path, query), missing[name], sections.get(name))
        for name in wanted
    ]
