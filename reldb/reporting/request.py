"""Checking a report's options, whether they come from the user, the stored settings or a PDF."""

from dataclasses import fields, replace
from functools import reduce
from typing import Any, TypeVar, get_args

from pydantic import TypeAdapter, ValidationError

from reldb.declaration import declaration_of
from reldb.errors import ReldbError
from reldb.report_parts import Request, Settings
from reldb.reporting import ReportKind, report
from reldb.reporting.kinds import kind_of_report
from reldb.wording import Flag, Language, Text, text

Model = TypeVar("Model", bound=Settings)

SETTING_NAMES = tuple(item.name for item in fields(Settings))
_OPTION_NAMES = tuple(item.name for item in fields(Request))
_FOR_EVERY_KIND = ("kind", "organisation", "paper", "synthetic", "date", "lang", "number")
_PARAMETERS = {item.name: item for item in declaration_of(report).parameters}


def validated(model: type[Model], values: dict[str, Any]) -> Model:
    """pydantic checks the types and the lengths of texts, and the declaration the limits and choices."""
    try:
        options = TypeAdapter(model).validate_python(values)
    except ValidationError as problems:
        first = problems.errors()[0]
        wrong = {"option": _spelling(str(first["loc"][0])), "value": f"{first['input']!r:.80}"}
        if first["type"] == "string_too_long":
            raise ReldbError("report.too-long", **wrong, most=first["ctx"]["max_length"]) from None
        raise ReldbError("report.invalid", **wrong, rule=first["msg"].replace("Input", "It")) from None
    for name, parameter in _PARAMETERS.items():
        if hasattr(options, name):
            parameter.check(getattr(options, name))
    if isinstance(options, Request):
        Language(options.lang)  # refuses an unknown language
    return options


def make_request(given: dict[str, Any], stored: dict[str, Any]) -> Request:
    """`given` options override `stored` settings. None, and an empty collection, mean not given."""
    given = {name: given[name] for name in _OPTION_NAMES if given[name] not in (None, (), {})}
    request = validated(Request, stored | given)
    kind = kind_of_report(request.kind)
    taken = {*_FOR_EVERY_KIND, *kind.options}
    for name in given:
        if name not in taken:
            raise _does_not_apply(name, request.kind)
    if kind.needs and not getattr(request, kind.needs):
        raise ReldbError(f"report.needs.{kind.needs}")
    unused: dict[str, Any] = dict.fromkeys(stored.keys() - taken)
    return replace(request, **unused)


def _does_not_apply(name: str, kind: str) -> ReldbError:
    commands: list[Text | str] = [
        f"`report {other}`" for other in get_args(ReportKind) if name in kind_of_report(other).options
    ]
    takers = reduce(lambda first, second: text("report.and", first=first, second=second), commands)
    return ReldbError("report.does-not-apply", option=_spelling(name), kind=kind, takers=takers)


def _spelling(name: str) -> Flag | Text | str:
    positional: dict[str, Text | str] = {
        "kind": "KIND",
        "case": text("report.a-case-file"),
        "calculation": "NAME",
    }
    return positional.get(name) or (_PARAMETERS[name].flag if name in _PARAMETERS else name)
