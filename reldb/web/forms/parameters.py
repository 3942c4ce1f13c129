"""A URL's parameters as the arguments of a declared `Database` method."""

import math
from collections.abc import Mapping, Sequence
from concurrent.futures import Future
from functools import cache
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, ValidationError, create_model

from reldb.database import Database
from reldb.declaration import Parameter, declarations
from reldb.errors import ReldbError
from reldb.results import Result
from reldb.web.forms.limits import check_period
from reldb.web.service import Service
from reldb.wording import Text, is_worded, text

DECLARED = declarations(Database)
# A whole number that the database can hold.
Number = Annotated[int, Field(gt=-(2**62), lt=2**62)]
_MOST_NUMBERS = 100
_SCHEMA_LIMITS = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}


def ask(service: Service, method: str, given: Mapping[str, Any]) -> Future[Result]:
    return service.analyse((method, repr(sorted(given.items()))), lambda: call(service, method, given))


def call(service: Service, method: str, given: Mapping[str, Any]) -> Result:
    """Call a method with a request's arguments, after the extra checks that a shared service needs."""
    declared = DECLARED[method]
    check_period(given)
    allowed = declared.web_check(service.db, dict(given)) if declared.web_check else given
    return declared.call(getattr(service.db, method), allowed)


def offered(method: str) -> dict[str, Parameter]:
    """The parameters that a request may give, by their names in a URL."""
    return {parameter.url_name: parameter for parameter in DECLARED[method].parameters if parameter.on_web}


def arguments(method: str, query: Mapping[str, list[str]]) -> dict[str, Any]:
    options = offered(method)
    lists = {name for name, option in options.items() if option.is_list}
    values = {
        name: texts[0] if len(texts) == 1 and name not in lists else texts for name, texts in query.items()
    }
    try:
        return given_in(parameters(method).model_validate(values))
    except ValidationError as faults:
        raise ReldbError(describe(faults.errors(), options)) from None


def given_in(query: BaseModel) -> dict[str, Any]:
    """The keyword arguments that were given, leaving the others to the method's own defaults."""
    return {name: value for name, value in query if value != type(query).model_fields[name].get_default()}


def describe(faults: Sequence[Any], form: Mapping[str, Parameter] | None = None) -> Text:
    """Pydantic's faults in words. Each is named as the `form` labels it, or else as the URL does."""
    sentences = []
    for fault in faults[:5]:
        place = [str(part) for part in fault["loc"] if part not in ("query", "path")]
        name = form[place[0]].flag if form and place[0] in form else ".".join(place)
        context, key = fault.get("ctx", {}), f"web.parameter.{fault['type']}"
        if isinstance(refusal := getattr(context.get("error"), "__cause__", None), ReldbError):
            sentences.append(refusal.text)
        else:
            sentences.append(
                text(key if is_worded(key) else "web.parameter", name=name, msg=fault["msg"], **context)
            )
    return text("errors.sentences", parts=sentences)


@cache
def parameters(method: str) -> type[BaseModel]:
    """An unknown parameter is refused, since ignoring a misspelt filter would give a wrong number."""
    fields: dict[str, Any] = {parameter.name: _field(parameter) for parameter in offered(method).values()}
    return create_model(method, __config__=ConfigDict(extra="forbid", allow_inf_nan=False), **fields)


def _field(parameter: Parameter) -> tuple[Any, Any]:
    """The limits are only described here. The method checks them, as it does for every caller."""

    def from_text(value: Any) -> Any:
        try:
            return parameter.from_text(value)
        except ReldbError as refusal:
            raise ValueError(str(refusal)) from refusal

    option = parameter.option
    kind: Any = Number if parameter.text_type is int else parameter.text_type
    default = ... if parameter.required else [] if parameter.is_list else parameter.default
    limits: dict[str, Any] = {
        _SCHEMA_LIMITS[name]: x for name, x in option.limits.items() if math.isfinite(x)
    }
    described = Field(
        default,
        alias=option.url_name,
        description=parameter.description,
        max_length=option.most_in_url or (_MOST_NUMBERS if kind == list[float] else None),
        json_schema_extra=None if parameter.is_list else limits,
    )
    if parameter.is_list:
        return Annotated[kind, AfterValidator(from_text)], described
    return kind | None if default is None else kind, described
