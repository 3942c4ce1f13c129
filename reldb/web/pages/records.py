"""Stored records, each traced back to its file and row."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from fastapi import APIRouter, Response

from reldb.declaration import DATES, Control, filters
from reldb.kinds import Kind, all_kinds
from reldb.render.cells import filled_columns
from reldb.web.forms.controls import inputs_for
from reldb.web.forms.limits import check_workbook
from reldb.web.forms.parameters import Number, arguments, offered
from reldb.web.forms.tabs import with_where
from reldb.web.http_errors import HttpError
from reldb.web.output.responses import download, page, query_of, redirect
from reldb.web.security.context import Reader

router = APIRouter()
_PAGE_ROWS = 50
_COLUMNS_SHOWN = 9


@router.get("/records")
def first_records(context: Reader) -> Response:
    stored = (kind for kind, count in context.status().counts.items() if count)
    return redirect(f"/records/{next(stored, 'segments')}")


@router.get("/records/{kind}.xlsx")
def records_workbook(context: Reader, kind: str) -> Response:
    given = arguments("export", with_where("export", query_of(context.request)))
    export = partial(context.service.db.export, _kind(kind).name)
    counting: dict[str, Any] = given | {"limit": 0}
    check_workbook(export(**counting).matched, given)
    with context.service.folder.scratch() as folder:
        context.service.run_queued(partial(export, path := folder / f"{kind}.xlsx", **given))
        return download(path.read_bytes(), f"{kind}-rejected.xlsx" if given.get("rejected") else path.name)


@router.get("/templates/{kind}.xlsx")
def template(context: Reader, kind: str) -> Response:
    with context.service.folder.scratch() as folder:
        context.service.db.template(_kind(kind).name, path := folder / f"{kind}.xlsx", lang=context.say.code)
        return download(path.read_bytes(), path.name)


@router.get("/records/{kind}")
def records(context: Reader, kind: str) -> Response:
    described, query = _kind(kind), query_of(context.request)
    given = arguments("export", with_where("export", query | {"limit": [str(_PAGE_ROWS)]}))
    query.pop("offset", None)
    found = context.look_up((kind, repr(given)), partial(context.service.db.export, kind, **given))
    rejected = found.records == "rejected"
    return page(
        context.request,
        "records",
        kind=kind,
        counts=context.status().counts,
        selection=query,
        inputs=[] if rejected else inputs_for(context, _controls(described), query, offered("export")),
        found=found,
        columns=[] if rejected else _columns(described, found.rows),
        numbers=[name for name, field in described.fields.items() if field.type in ("number", "integer")],
        offset=given.get("offset", 0),
        step=_PAGE_ROWS,
    )


@router.get("/records/{kind}/{import_id}/{source_row}")
def record(context: Reader, kind: str, import_id: Number, source_row: Number) -> Response:
    """The record loaded from one row of a file, with its history. A wide log's row has one for each sensor."""
    db, described = context.service.db, _kind(kind)
    imports = {entry.import_id: entry for entry in context.imports().imports}

    def history(where: Mapping[str, object]) -> tuple[dict[str, Any], ...]:
        listing = partial(db.export, kind, where=where, history=True, limit=_PAGE_ROWS)
        return context.look_up(("history", kind, repr(where)), listing).rows

    if not (rows := history({"import_id": import_id, "source_row": source_row})):
        raise HttpError("not-found")
    revisable = described.has_unique_identity and not described.is_log
    identity = {name: "" if rows[0][name] is None else rows[0][name] for name in described.identity}
    versions = history(identity) if revisable else rows
    return page(
        context.request,
        "record",
        kind=kind,
        entry=imports[import_id],
        source_row=source_row,
        versions=versions,
        imports=imports,
        fields=[name for name in filled_columns(versions) if name in described.fields],
        extras=list(dict.fromkeys(header for version in versions for header in version["extra"])),
    )


def _kind(name: str) -> Kind:
    if name not in all_kinds():
        raise HttpError("not-found")
    return all_kinds()[name]


def _controls(kind: Kind) -> tuple[Control, ...]:
    return (*filters(kind.name, *kind.filtered_by), *(DATES if kind.dated_by else ()))


def _columns(kind: Kind, rows: tuple[dict[str, Any], ...]) -> list[str]:
    """The columns to show. Required fields come first, then those that vary, then filters, then numbers."""

    def worth(name: str) -> tuple[bool, ...]:
        field = kind.fields[name]
        is_category = name in kind.filtered_by and not field.identifier
        return field.required, len({row[name] for row in rows}) > 1, is_category, field.type != "text"

    filled = [name for name in filled_columns(rows) if name in kind.fields and not name.endswith("_text")]
    best = sorted(filled, key=worth, reverse=True)[:_COLUMNS_SHOWN]
    return [name for name in filled if name in best]
