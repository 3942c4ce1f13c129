"""A page for each topic, and its table as a workbook."""

from collections.abc import Mapping
from functools import partial

from fastapi import APIRouter, Response

from reldb.render.blocks import Formula, blocks_of
from reldb.results import Result
from reldb.web.controls import Control, in_words, inputs_for, stored_values
from reldb.web.denial import Denial
from reldb.web.printouts import printout
from reldb.web.responses import download, link, page, query_of
from reldb.web.sections import answer, in_full
from reldb.web.tables import workbook_of
from reldb.web.topics import SEGMENT, TOPIC_NAMED, TOPICS, Topic, tabs_of
from reldb.web.visit import Reader, Visit

router = APIRouter()
_OF_EACH_SEGMENT = ("thickness", "pressure", "welds", "curvature")


def counts_of(visit: Visit) -> dict[str, int]:
    return visit.look_up("status", visit.service.db.status).counts


def segment_links(visit: Visit, path: str) -> dict[str, str]:
    """Where a table's row leads if it begins with a segment's name."""
    return {name: link(path, segment=name) for name in stored_values(visit, SEGMENT)}


def missing_for(visit: Visit, topic: Topic, query: Mapping[str, list[str]]) -> list[str]:
    """The kinds of record that the database lacks for it, or that the chosen segment does."""
    if missing := topic.missing(counts_of(visit)):
        return missing
    chosen = set(query.get("segment", ())) & set(stored_values(visit, SEGMENT))
    measured = (kind for kind in topic.needs if kind in _OF_EACH_SEGMENT)
    return [kind for kind in measured if not chosen <= set(stored_values(visit, Control("segment", (kind,))))]


def _add_topic(topic: Topic) -> None:
    @router.get(topic.path, name=topic.name)
    def analysis(visit: Reader) -> Response:
        query = _with_defaults(visit, topic)
        missing = missing_for(visit, topic, query)
        return page(
            visit.request,
            "analysis",
            topic=topic,
            tabs=tabs_of(topic.area),
            selection=query,
            missing=missing,
            inputs=[] if topic.missing(counts_of(visit)) else inputs_for(visit, topic.controls, query),
            links=segment_links(visit, topic.path) if topic.area != "mills" else {},
            section=None if missing else answer(visit, [(topic.question(query), in_full)])[0],
            report=topic.offer(query),
        )


for _topic in TOPICS:
    _add_topic(_topic)


@router.get("/tables/{name}.xlsx")
def table(visit: Reader, name: str) -> Response:
    workbook = visit.service.in_turn(partial(workbook_of, *_result(visit, name), visit.say))
    return download(workbook, f"{name}.xlsx")


@router.get("/pages/{name}.pdf")
def whole_page(visit: Reader, name: str) -> Response:
    result, selection = _result(visit, name)
    warnings = [visit.say.text(warning.text) for warning in result.warnings]
    blocks = [block for block in blocks_of(result, visit.say) if not isinstance(block, Formula)]
    return download(printout(visit, blocks, warnings, selection), f"{name}.pdf")


def _result(visit: Visit, name: str) -> tuple[Result, list[tuple[str, str]]]:
    """A topic's result, and its selection in words."""
    if (topic := TOPIC_NAMED.get(name)) is None:
        raise Denial("not-found")
    query = _with_defaults(visit, topic)
    result = topic.question(query).ask(visit.service).result()
    return result, in_words(inputs_for(visit, topic.controls, query))


def _with_defaults(visit: Visit, topic: Topic) -> dict[str, list[str]]:
    query = query_of(visit.request)
    for control in topic.controls:
        default = stored_values(visit, control)[:1] if control.required else [control.default or ""]
        if any(default):
            query.setdefault(control.name, default)
    return query
