"""The API's OpenAPI document, with the schema of each answer."""

from copy import deepcopy
from functools import cache
from typing import Any

from fastapi import FastAPI

from reldb.declaration.schemas import Schema, Schemas, result_classes
from reldb.manage.tokens.result import ArchiveResult
from reldb.render.blocks import Formula
from reldb.web.forms.parameters import DECLARED


@cache
def openapi_document(app: FastAPI) -> dict[str, Any]:
    """It is made on request, since describing the results imports every analysis."""
    document, schemas = deepcopy(app.openapi()), Schemas("#/components/schemas/")
    for operation in (operation for path in document["paths"].values() for operation in path.values()):
        if answer := operation["responses"]["200"]["content"].get("application/json"):
            answer["schema"] = _answer_of(operation["operationId"], schemas)
    document["components"]["schemas"] |= schemas.named
    return document


def _answer_of(route: str, schemas: Schemas) -> Schema:
    """Each route has the name of a `Database` method, except the archive's routes."""
    if route == "archive":
        return schemas.of(ArchiveResult)
    if route == "issue":
        return _with(_answer_of("report", schemas), report_id=schemas.of(int))
    result = schemas.any_of(result_classes(DECLARED[route]))
    return _with(result, working=schemas.of(list[Formula])) if DECLARED[route].is_analysis else result


def _with(result: Schema, **keys: Schema) -> Schema:
    return {"allOf": [result, {"type": "object", "properties": keys}]}
