"""An option's spelling, help, unit and limits, and the one check of its value."""

import datetime as dt
import inspect
import math
import operator
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from os import PathLike
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from reldb.errors import ReldbError, suggest
from reldb.selection import split_pairs
from reldb.wording import Flag, Text, is_worded, text

_COMPARISONS = {"gt": operator.gt, "ge": operator.ge, "lt": operator.lt, "le": operator.le}


@dataclass(frozen=True)
class Option:
    """What goes beside a parameter's type: `Annotated[float, Option("--wall", "The wall.", unit="mm", gt=0)]`.

    Without a `flag` it is for Python alone, unless it is `positional` on the command line.
    A number with any limit must be finite, unless `le` is infinite.
    """

    flag: str | None
    help: str
    metavar: str | None = None
    _: KW_ONLY
    unit: str | None = None
    gt: float | None = None
    ge: float | None = None
    lt: float | None = None
    le: float | None = None
    positional: bool = False
    short_flag: str | None = None
    # Whether a request may give it. By default it may give an analysis's options, other than files, and no command's.
    web: bool | None = None
    # Its name in a URL, and how often a URL may repeat it.
    url_name: str | None = None
    most_in_url: int | None = None
    # Its type on the command line and in a URL, where the Python type does not tell.
    text_type: Any = None
    # Values for the shell to complete, where the type has no choices.
    completions: tuple[str, ...] = ()

    @property
    def limits(self) -> dict[str, float]:
        return {name: limit for name in _COMPARISONS if (limit := getattr(self, name)) is not None}

    def limits_in_words(self) -> Text | None:
        words = [text(f"options.limit.{name}", x=x) for name, x in self.limits.items() if math.isfinite(x)]
        if len(words) == 2:
            return text("options.limit.both", low=words[0], high=words[1])
        return words[0] if words else None

    def admits(self, number: float) -> bool:
        finite = abs(number) < math.inf or self.le == math.inf
        return finite and all(_COMPARISONS[name](number, limit) for name, limit in self.limits.items())


def argument(metavar: str, help: str, **more: Any) -> Option:
    """An option that the command line takes by position."""
    return Option(None, help, metavar, positional=True, **more)


@dataclass(frozen=True)
class Parameter:
    """One parameter of a declared function. `topic` is the wording file that may label it."""

    name: str
    option: Option
    annotation: Any
    default: Any
    topic: str
    is_variadic: bool
    web_by_default: bool

    @property
    def required(self) -> bool:
        return self.default is inspect.Parameter.empty

    @property
    def on_command_line(self) -> bool:
        return bool(self.option.flag or self.option.positional)

    @property
    def on_web(self) -> bool:
        if self.option.web is not None:
            return self.option.web
        return self.web_by_default and self.on_command_line and self.text_type not in (Path, list[Path])

    @property
    def url_name(self) -> str:
        return self.option.url_name or self.name

    @property
    def flag(self) -> Flag:
        return Flag(self.option.flag or self.url_name, self.topic)

    @property
    def key(self) -> str:
        """Its name in the wording: `option.KEY` labels it, and `hint.KEY` ends the refusal of its value."""
        return self.flag.name.removeprefix("--")

    @property
    def description(self) -> str:
        """Its help, with its unit and limits."""
        notes = [f"in {self.option.unit}" if self.option.unit else None, self.option.limits_in_words()]
        note = ", ".join(str(part) for part in notes if part)
        meaning, *default = self.option.help.partition(" Default:")
        return "".join([meaning, f" {note[0].upper()}{note[1:]}." if note else "", *default])

    @cached_property
    def text_type(self) -> Any:
        """The plain type that a shell reads: str, int, float, bool, Path, a Literal, or a list of one of these."""
        if self.option.text_type:
            return self.option.text_type
        members = _members(self.annotation)
        origins = {get_origin(member) for member in members}
        if PathLike in origins:
            return list[Path] if self.is_variadic else Path
        if Sequence[float] in members:
            return list[float]
        if origins & {Mapping, Sequence, Iterable}:
            return list[str]
        return str if dt.date in members else members[0]

    @property
    def is_list(self) -> bool:
        return get_origin(self.text_type) is list

    @property
    def choices(self) -> tuple[str, ...]:
        literals = (member for member in _members(self.annotation) if get_origin(member) is Literal)
        return get_args(next(literals, None))

    def from_text(self, value: Any) -> Any:
        """What a shell read, as the function takes it: NAME=VALUE texts become a mapping."""
        members = _members(self.annotation)
        if [get_origin(member) for member in members] != [Mapping]:
            return value
        pairs = dict(split_pairs(value, self.flag.name))
        if get_args(members[0])[1] != Sequence[float]:
            return pairs
        try:
            return {name: list(map(float, numbers.split(","))) for name, numbers in pairs.items()}
        except ValueError:
            raise ReldbError("options.not-numbers", option=self.flag) from None

    def check(self, value: Any) -> None:
        """Refuse a value that is none of the choices, or outside the limits."""
        if value is None and NoneType in get_args(self.annotation):
            return
        if self.choices and value not in self.choices:
            cure = suggest(str(value), self.choices)
            raise ReldbError("options.no-choice", option=self.flag, value=value, cure=cure)
        if self.option.limits:
            for number in _numbers_in(value):
                if number is None or not self.option.admits(number):
                    raise self._out_of_limits(number)

    def _out_of_limits(self, number: float) -> ReldbError:
        unit, hint = self.option.unit, f"{self.topic}.hint.{self.key}"
        refusal = text(
            "options.out-of-limits.unit" if unit else "options.out-of-limits",
            option=self.flag,
            value=number,
            limits=self.option.limits_in_words(),
            unit=unit and text(f"terms.unit.{unit}"),
        )
        return ReldbError("errors.sentences", parts=(refusal, is_worded(hint) and text(hint)))


def parameters_of(signature: inspect.Signature, topic: str, *, web_by_default: bool) -> Iterator[Parameter]:
    """All but `db`. Each `Option` beside `**keywords` is a parameter of its own, named after its flag."""
    for name, given in signature.parameters.items():
        if name == "db":
            continue
        if get_origin(given.annotation) is not Annotated:
            raise TypeError(f"The parameter {name} of {topic} needs an Option beside its type.")
        annotation, *options = get_args(given.annotation)
        is_variadic = given.kind is given.VAR_POSITIONAL
        if given.kind is given.VAR_KEYWORD:
            named = [(option.flag.removeprefix("--"), option, None) for option in options]
        else:
            named = [(name, options[-1], given.default)]
        for each, option, default in named:
            yield Parameter(each, option, annotation, default, topic, is_variadic, web_by_default)


def _members(annotation: Any) -> list[Any]:
    is_union = get_origin(annotation) in (Union, UnionType)
    return [
        member for member in (get_args(annotation) if is_union else [annotation]) if member is not NoneType
    ]


def _numbers_in(value: Any) -> list[float]:
    plain = value.tolist() if hasattr(value, "tolist") else value
    if isinstance(plain, Iterable) and not isinstance(plain, str):
        return [number for item in plain for number in _numbers_in(item)]
    return [float(plain) if isinstance(plain, str) else plain]
