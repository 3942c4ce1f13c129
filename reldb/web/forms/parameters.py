"""The `Database` methods that a URL may call, with their arguments as its parameters.

Their types and defaults are read off each method's signature, so they cannot drift from it.
"""

import datetime as dt
import inspect
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import dataclass, field
from functools import cache
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, create_model

from reldb.database import Database
from reldb.errors import ReldbError
from reldb.kinds import all_kinds
from reldb.results import Result
from reldb.selection import split_pairs
from reldb.web.forms.limits import MOST_FITTED_FIELDS, check_fits, check_period
from reldb.web.service import Service

ANALYSES = ("rates", "compare", "fit", "pof", "life", "survival", "cycles", "curvature", "calc_law")
# The only arguments that a request can give. One that a method gains stays out of reach until it is named here.
OFFERED = {
    "rates": "where start end by reference factors model classes exposure",
    "compare": "kind by property minimum maximum where start end",
    "fit": "where start end by at quantiles subgroup kernel bandwidth adaptive truncated lower upper step "
    "weights counts cluster max_gap_h",
    "pof": "segment where start end by sensor strength stress load kernel bandwidth_stress_mpa "
    "bandwidth_strength_mpa max_gap_h wall_mm pressure_mpa target seed",
    "life": "segment where end gamma confidence lengths elements failures pressure_mpa yield_mpa design_factor",
    "survival": "population where start end step at further b_lives shape confidence",
    "cycles": "segment sensor start end min_range_mpa step_mpa max_gap_h",
    "curvature": "segment where",
    "calc_law": "law at further b_lives",
    "export": "where start end history rejected limit offset",
    "report": "kind lang where start end by segment seed target_rate target_q target_years date number "
    "organisation paper synthetic",
    "ingest": "set map unit sheet encoding dates decimal timezone skip_bad dry_run",
}
_LAW_PARAMETERS = ("rate", "mean", "sd", "mu", "sigma", "shape", "scale", "coefficient")
_ADDED: dict[str, dict[str, Any]] = {
    "fit": {
        "field": (
            list[str],
            Field(max_length=MOST_FITTED_FIELDS, description="KIND.FIELD, such as certificates.yield_mpa."),
        )
    },
    "calc_law": dict.fromkeys(_LAW_PARAMETERS, (float | None, None)),
}
_IN_URL = {"start": "from", "end": "to"}
# A whole number that the database can hold.
Number = Annotated[int, Field(gt=-(2**62), lt=2**62)]
_MOST_NUMBERS = 100
_Numbers = Annotated[list[float], Field(max_length=_MOST_NUMBERS)]


@dataclass(frozen=True)
class Question:
    """One analysis with its arguments, spelt as in a URL."""

    analysis: str
    query: Mapping[str, str | list[str]] = field(default_factory=dict)

    def ask(self, service: Service) -> Future[Result]:
        return ask(service, self.analysis, arguments(self.analysis, self.query))


def ask(service: Service, analysis: str, given: Mapping[str, Any]) -> Future[Result]:
    keywords = dict(given)
    sources = [_stored_field(name) for name in keywords.pop("field", ())]
    method: Callable[..., Result] = getattr(service.db, analysis)

    def answer() -> Result:
        check_period(keywords)
        check_fits(service.db.path, sources, keywords)
        return method(*sources, **keywords)

    return service.analyse((analysis, repr(sorted(given.items()))), answer)


def arguments(method: str, query: Mapping[str, str | list[str]]) -> dict[str, Any]:
    model = parameters(method)
    lists = {
        info.alias or name for name, info in model.model_fields.items() if get_origin(info.annotation) is list
    }
    values = {
        name: ([value] if isinstance(value, str) else value) if name in lists else _single(value)
        for name, value in query.items()
    }
    try:
        return given_in(model.model_validate(values))
    except ValidationError as faults:
        raise ReldbError(describe(faults.errors())) from None


def given_in(query: BaseModel) -> dict[str, Any]:
    """The keyword arguments that were given, leaving the others to the method's own defaults."""
    return {name: value for name, value in query if value != type(query).model_fields[name].get_default()}


def describe(faults: Sequence[Any]) -> str:
    return " ".join(
        f"{'.'.join(str(part) for part in fault['loc'] if part not in ('query', 'path'))}: {_reason(fault)}."
        for fault in faults[:5]
    )


def _reason(fault: Mapping[str, Any]) -> str:
    if fault["type"] == "extra_forbidden":
        return "There is no such parameter"
    return str(fault["msg"]).removeprefix("Value error, ").rstrip(".")


@cache
def parameters(method: str) -> type[BaseModel]:
    """An unknown parameter is refused, since ignoring a misspelt filter would give a wrong number."""
    fields = dict(_ADDED.get(method, {}))
    for name, parameter in inspect.signature(getattr(Database(), method)).parameters.items():
        if name not in OFFERED[method].split() or (url_type := _url_type(name, parameter.annotation)) is None:
            continue
        default = ... if parameter.default is parameter.empty else parameter.default
        if default is None and get_origin(url_type) in (list, Annotated) and url_type != Number:
            default = []
        fields[name] = (
            url_type | None if default is None else url_type,
            Field(default, alias=_IN_URL.get(name)),
        )
    return create_model(method, __config__=ConfigDict(extra="forbid", allow_inf_nan=False), **fields)


def _url_type(name: str, annotation: Any) -> Any:
    """None for a type that is not known to be harmless."""
    is_union = get_origin(annotation) in (Union, UnionType)
    choices = [
        choice for choice in (get_args(annotation) if is_union else [annotation]) if choice is not NoneType
    ]
    origins = [get_origin(choice) for choice in choices]
    if origins == [Mapping]:
        numbers = get_args(choices[0])[1] == Sequence[float]
        return Annotated[list[str], AfterValidator(lambda pairs: _mapping(pairs, name, numbers))]
    if Mapping in origins:  # the method also takes NAME=VALUE texts
        return list[str]
    if Sequence[float] in choices:
        return _Numbers
    if choices == [str, Sequence[str]] or choices == [Sequence[str]]:
        return list[str]
    if dt.date in choices:
        return str
    if choices == [int]:
        return Number
    return choices[0] if origins == [Literal] or choices in ([str], [float], [bool]) else None


def _mapping(pairs: list[str], name: str, numbers: bool) -> dict[str, Any]:
    try:
        found = split_pairs(pairs, name)
    except ReldbError as refusal:
        raise ValueError(str(refusal)) from None
    return {key: list(map(float, value.split(","))) if numbers else value for key, value in found}


def _single(value: str | list[str]) -> str | list[str]:
    return value[0] if isinstance(value, list) and len(value) == 1 else value


def _stored_field(source: str) -> str:
    """`fit` would take any other text for the name of a file."""
    kind, _, name = source.partition(".")
    if kind not in all_kinds() or not name:
        raise ReldbError("Name what to fit as KIND.FIELD, such as certificates.yield_mpa.")
    return f"{kind}.{all_kinds()[kind].field(name).name}"
