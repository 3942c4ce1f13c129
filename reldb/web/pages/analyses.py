"""A page for each topic, and its table as a workbook."""

from collections.abc import Mapping
from functools import partial

from fastapi import APIRouter, Response

from reldb.declaration import Control
from reldb.kinds import all_kinds
from reldb.render.blocks import Formula, blocks_of
from reldb.results import Result
from reldb.web.forms.controls import in_words, inputs_for, stored_values
from reldb.web.forms.topics import TOPIC_NAMED, TOPICS, Topic, tabs_of
from reldb.web.http_errors import HttpError
from reldb.web.output.printouts import printout
from reldb.web.output.responses import download, link, page, query_of
from reldb.web.output.sections import answer, in_full
from reldb.web.output.tables import workbook_of
from reldb.web.security.context import Reader, RequestContext

router = APIRouter()
SEGMENT = Control("segment", ("segments",))


def counts_of(context: RequestContext) -> dict[str, int]:
    return context.look_up("status", context.service.db.status).counts


def segment_links(context: RequestContext, path: str) -> dict[str, str]:
    """Where a table's row leads if it begins with a segment's name."""
    return {name: link(path, segment=name) for name in stored_values(context, SEGMENT)}


def missing_for(context: RequestContext, topic: Topic, query: Mapping[str, list[str]]) -> list[str]:
    """The kinds of record that the database lacks for it, or that the chosen segment does."""
    if missing := topic.missing(counts_of(context)):
        return missing
    chosen = set(query.get("segment", ())) & set(stored_values(context, SEGMENT))
    measured = (kind for kind in topic.page.needs if all_kinds()[kind].per_segment)
    return [
        kind for kind in measured if not chosen <= set(stored_values(context, Control("segment", (kind,))))
    ]


def _add_topic(topic: Topic) -> None:
    @router.get(topic.page.path, name=topic.page.name)
    def analysis(context: Reader) -> Response:
        query = _with_defaults(context, topic)
        missing = missing_for(context, topic, query)
        return page(
            context.request,
            "analysis",
            topic=topic,
            tabs=tabs_of(topic.page.area),
            selection=query,
            missing=missing,
            inputs=[]
            if topic.missing(counts_of(context))
            else inputs_for(context, topic.controls, query, topic.options),
            links=segment_links(context, topic.page.path) if topic.page.area != "mills" else {},
            section=None if missing else answer(context, [(topic.question(query), in_full)])[0],
            report=topic.offer(query),
        )


for _topic in TOPICS:
    _add_topic(_topic)


@router.get("/tables/{name}.xlsx")
def table(context: Reader, name: str) -> Response:
    workbook = context.service.in_turn(partial(workbook_of, *_result(context, name), context.say))
    return download(workbook, f"{name}.xlsx")


@router.get("/pages/{name}.pdf")
def whole_page(context: Reader, name: str) -> Response:
    result, selection = _result(context, name)
    warnings = [context.say.text(warning.text) for warning in result.warnings]
    blocks = [block for block in blocks_of(result, context.say) if not isinstance(block, Formula)]
    return download(printout(context, blocks, warnings, selection), f"{name}.pdf")


def _result(context: RequestContext, name: str) -> tuple[Result, list[tuple[str, str]]]:
    """A topic's result, and its selection in words."""
    if (topic := TOPIC_NAMED.get(name)) is None:
        raise HttpError("not-found")
    query = _with_defaults(context, topic)
    result = topic.question(query).ask(context.service).result()
    return result, in_words(inputs_for(context, topic.controls, query, topic.options))


def _with_defaults(context: RequestContext, topic: Topic) -> dict[str, list[str]]:
    query = query_of(context.request)
    for control in topic.controls:
        default = stored_values(context, control)[:1] if control.required else [control.default or ""]
        if any(default):
            query.setdefault(control.name, default)
    return query
