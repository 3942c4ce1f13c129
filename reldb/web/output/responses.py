"""Pages, redirects and downloads."""

from collections.abc import Mapping
from functools import cache
from typing import Any
from urllib.parse import quote, urlencode

import jinja2
from fastapi import Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response

from reldb.render.cells import cell
from reldb.version import VERSION
from reldb.web.forms.tabs import menu
from reldb.web.security.context import LANGUAGE_COOKIE, language_of
from reldb.web.work.folders import plain_name
from reldb.wording import LANGUAGES

YEAR_S = 365 * 24 * 3600
_MEDIA_TYPES = {
    "pdf": "application/pdf",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


def link(path: str, query: Mapping[str, Any] | None = None, /, **more: Any) -> str:
    """A URL of this service. Empty values are left out."""
    given = {name: value for name, value in {**(query or {}), **more}.items() if value not in (None, "", [])}
    return f"{path}?{urlencode(given, doseq=True)}" if given else path


def query_of(request: Request) -> dict[str, list[str]]:
    """The selection in a page's URL, without the fields that a form sent empty."""
    query: dict[str, list[str]] = {}
    for name, value in request.query_params.multi_items():
        if value.strip() and name != "lang":
            query.setdefault(name, []).append(value.strip())
    return query


def page(request: Request, template: str, status: int = 200, /, **values: Any) -> HTMLResponse:
    say = language_of(request)
    here = request.url.path if request.method == "GET" else "/"
    shared = {
        "say": say,
        "context": getattr(request.state, "context", None),
        "path": request.url.path,
        "query": {name: texts for name, texts in query_of(request).items() if name != "token"},
        "links": {},
        "here": "/" + here.lstrip("/\\"),  # two slashes would lead to another site
    }
    response = HTMLResponse(_templates().get_template(f"{template}.html").render(shared | values), status)
    if request.query_params.get("lang") in LANGUAGES:
        response.set_cookie(LANGUAGE_COOKIE, say.code, max_age=YEAR_S, httponly=True)
    return response


def redirect(url: str) -> RedirectResponse:
    return RedirectResponse(url, 303)


def download(content: bytes, name: str) -> Response:
    name = plain_name(name)
    in_ascii = "".join(letter if letter.isascii() and letter not in "%;" else "_" for letter in name)
    disposition = f"attachment; filename=\"{in_ascii}\"; filename*=UTF-8''{quote(name, safe='')}"
    media_type = _MEDIA_TYPES[name.rpartition(".")[2]]
    return Response(content, headers={"Content-Disposition": disposition}, media_type=media_type)


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.PackageLoader("reldb.web"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.globals.update(link=link, cell=cell, menu=menu(), version=VERSION)
    templates.filters["type_name"] = lambda value: type(value).__name__
    return templates
