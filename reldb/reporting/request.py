"""What a report is asked for. With the database, this decides every byte of it."""

import datetime as dt
from dataclasses import dataclass, field, fields
from hashlib import sha256
from pathlib import Path
from typing import Annotated, Any, Literal, TypeVar

from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

from reldb.errors import ReldbError
from reldb.selection import Selection

Kind = Literal["failures", "mills", "segment", "calculation"]
Model = TypeVar("Model")

# The options that shape only some kinds of report. Given to another kind, they are refused, not ignored.
_APPLIES_TO: dict[str, tuple[Kind, ...]] = {
    "where": ("failures", "mills"),
    "start": ("failures", "mills", "segment"),
    "end": ("failures", "mills", "segment"),
    "by": ("failures",),
    "segment": ("failures", "mills", "segment"),
    "seed": ("mills", "segment"),
    "case": ("calculation",),
    "calculation": ("calculation",),
    "target_rate": ("failures", "segment"),
    "target_q": ("mills", "segment"),
    "target_years": ("segment",),
}
_SPELLING = {"start": "--from", "end": "--to", "kind": "KIND", "case": "A case file", "calculation": "NAME"}


@dataclass(frozen=True)
class CaseFile:
    file: str
    sha256: str

    @classmethod
    def at(cls, path: Path) -> "CaseFile":
        return cls(path.name, sha256(path.read_bytes()).hexdigest())


@dataclass(frozen=True, kw_only=True)
class Settings:
    """What lasts from one report to the next."""

    __pydantic_config__ = ConfigDict(extra="forbid", allow_inf_nan=False)

    organisation: Annotated[str, Field(max_length=200)] | None = None
    paper: Literal["a4", "letter"] = "a4"
    synthetic: bool = False
    target_rate: Annotated[float, Field(gt=0)] | None = None
    target_q: Annotated[float, Field(gt=0, lt=0.5)] | None = None
    target_years: Annotated[float, Field(gt=0)] | None = None


@dataclass(frozen=True, kw_only=True)
class Request(Settings):
    kind: Kind
    date: dt.date
    lang: Literal["en", "ru", "uk"] = "en"
    number: Annotated[str, Field(max_length=60)] | None = None
    where: dict[str, tuple[str, ...]] = field(default_factory=dict)
    start: dt.date | None = None
    end: dt.date | None = None
    by: tuple[str, ...] = ()
    segment: str | None = None
    seed: Annotated[int, Field(ge=0)] = 0
    calculation: str | None = None
    case: dict[str, Any] | None = None
    case_files: tuple[CaseFile, ...] = ()

    @property
    def selection(self) -> Selection:
        return Selection.of(self.where, self.start, self.end)


SETTING_NAMES = tuple(item.name for item in fields(Settings))


def option(name: str) -> str:
    return _SPELLING.get(name, f"--{name.replace('_', '-')}")


def validated(model: type[Model], values: dict[str, Any]) -> Model:
    try:
        return TypeAdapter(model).validate_python(values)
    except ValidationError as problems:
        first = problems.errors()[0]
        rule = first["msg"].replace("Input", "It").replace("String", "It")
        name = option(str(first["loc"][0])) if first["loc"] else "The request"
        raise ReldbError(f"{name} cannot be {first['input']!r:.80}. {rule}.") from None


def make_request(kind: str, given: dict[str, Any], stored: dict[str, Any]) -> Request:
    """`given` options override `stored` settings. None, and an empty collection, mean not given."""
    given = {name: value for name, value in given.items() if value not in (None, (), {})}
    lasting = {name: stored[name] for name in stored if kind in _APPLIES_TO.get(name, (kind,))}
    request = validated(Request, {**lasting, **given, "kind": kind})
    for name in given:
        if kind not in _APPLIES_TO.get(name, (kind,)):
            takers = " and ".join(f"`report {taker}`" for taker in _APPLIES_TO[name])
            raise ReldbError(
                f"{option(name)} does not apply to `report {kind}`, only to {takers}. Leave it out."
            )
    if kind == "segment" and not request.segment:
        raise ReldbError("A segment report needs its segment. Add --segment NAME.")
    if kind == "calculation" and not request.case:
        raise ReldbError(
            "A calculation report needs its case file: reldb report calculation section CASE.toml"
        )
    return request
