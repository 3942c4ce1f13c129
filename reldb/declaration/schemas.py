"""The JSON Schema of what a declaration returns, read off its result's dataclasses.

It mirrors `to_json_value`. A field is described by a string beside its type: `q: Annotated[float, "…"]`.
"""

import datetime as dt
import inspect
from collections.abc import Iterable, Mapping
from dataclasses import fields, is_dataclass
from importlib import import_module
from os import PathLike
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin, get_type_hints

from reldb.declaration.declare import Declaration
from reldb.results import Notice, Result
from reldb.wording import Text

Schema = dict[str, Any]
_STRING = {"type": "string"}
# The first that a class is derived from decides.
_PLAIN: dict[type, Schema] = {
    NoneType: {"type": "null"},
    bool: {"type": "boolean"},
    int: {"type": "integer"},
    float: {"type": ["number", "null"]},  # an unlimited or undefined number is null
    dt.datetime: {"type": "string", "title": "date and time", "examples": ["2021-03-31T14:30:00"]},
    dt.date: {"type": "string", "format": "date"},
    str: _STRING,
    Text: _STRING,
    PathLike: _STRING,
    Notice: {
        "type": "object",
        "properties": {"code": _STRING, "message": _STRING},
        "required": ["code", "message"],
    },
}


def result_classes(declared: Declaration) -> list[type[Result]]:
    """The classes that its return annotation names, from its `result` module. Each case has one of its own."""
    module = import_module(f"{declared.package}.result")
    classes: list[type[Result]] = [getattr(module, name.strip()) for name in declared.returns.split("|")]
    if declared.cases is None:
        return classes
    modules = [import_module(f"{declared.case_package(name)}.result") for name in declared.cases.summaries]
    return [
        own for module in modules for own in classes[0].__subclasses__() if own.__module__ == module.__name__
    ]


class Schemas:
    """Collects a named schema for each dataclass that it meets, and refers to them under `prefix`."""

    def __init__(self, prefix: str) -> None:
        self.prefix = prefix
        self.named: dict[str, Schema] = {}
        self._names: dict[type, str] = {}

    def any_of(self, annotations: Iterable[Any]) -> Schema:
        schemas = [self.of(annotation) for annotation in annotations]
        return schemas[0] if len(schemas) == 1 else {"anyOf": schemas}

    def of(self, annotation: Any) -> Schema:
        origin, arguments = get_origin(annotation) or annotation, get_args(annotation)
        if origin is Annotated:
            descriptions = [note for note in arguments[1:] if isinstance(note, str)]
            return self.of(arguments[0]) | ({"description": descriptions[-1]} if descriptions else {})
        if origin in (Union, UnionType):
            return self.any_of(arguments)
        if origin is Literal:
            return {"enum": list(arguments)}
        if origin in (Any, object) or not isinstance(origin, type):
            return {}
        if plain := next((schema for base, schema in _PLAIN.items() if issubclass(origin, base)), None):
            return plain
        if is_dataclass(origin):
            return {"$ref": self.prefix + self._name_of(origin)}
        if issubclass(origin, Mapping):
            return {"type": "object", "additionalProperties": self.of(arguments[1])}
        is_numpy = hasattr(origin, "tolist")
        items = dict.fromkeys(item for item in arguments if item is not ...)
        return {"type": "array", "items": {} if is_numpy else self.any_of(items)}

    def _name_of(self, record: type) -> str:
        if record not in self._names:
            # Several analyses have a class of one name, such as Group.
            name = self._names[record] = f"{record.__module__.removeprefix('reldb.')}.{record.__name__}"
            hints = get_type_hints(record, include_extras=True)
            shown = [item.name for item in fields(record) if item.metadata.get("json", True)]
            documented = record.__doc__ and not record.__doc__.startswith(f"{record.__name__}(")
            self.named[name] = {
                "title": record.__name__,
                **({"description": inspect.getdoc(record)} if documented else {}),
                "type": "object",
                "properties": {key: self.of(hints[key]) for key in shown},
                "required": shown,
            }
        return self._names[record]
