"""The kinds of record and their fields, as `schemas/kinds.toml` lists them."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from reldb.errors import ReldbError, suggest
from reldb.resources import load_toml
from reldb.wording import text

FieldType = Literal["text", "number", "integer", "year", "date", "timestamp", "boolean"]
_SQL_TYPES = {"text": "VARCHAR", "number": "DOUBLE", "integer": "BIGINT", "year": "INTEGER"}


@dataclass(frozen=True)
class Field:
    name: str
    type: FieldType = "text"
    unit: str | None = None
    required: bool = False
    default: Any = None
    # The reader refuses a value outside `plausible`; a density puts no mass outside `bounds`.
    plausible: tuple[float, float] | None = None
    bounds: tuple[float, float] = (float("-inf"), float("inf"))
    vocabulary: tuple[str, ...] = ()

    @property
    def sql_type(self) -> str:
        return _SQL_TYPES.get(self.type, self.type.upper())


@dataclass(frozen=True)
class Kind:
    name: str
    fields: dict[str, Field]
    # The fields that name a record, and the one that --from and --to apply to.
    identity: tuple[str, ...]
    dated_by: str | None

    def field(self, name: str) -> Field:
        """The field of this name, which may lack its unit suffix: `yield` is `yield_mpa`."""
        if name in self.fields:
            return self.fields[name]
        for known in self.fields.values():
            if known.unit and name == known.name.removesuffix("_per_m").rsplit("_", 1)[0]:
                return known
        raise ReldbError(
            text(
                "errors.no-field",
                kind=self.name.capitalize(),
                name=name,
                cure=suggest(name, self.fields, most=40),
            )
        )


@cache
def all_kinds() -> dict[str, Kind]:
    schema = load_toml("schemas", "kinds.toml")

    def build(name: str, spec: dict[str, Any]) -> Field:
        merged = {**schema["shared"].get(name, {}), **spec}
        frozen: dict[str, Any] = {key: tuple(v) if isinstance(v, list) else v for key, v in merged.items()}
        return Field(name, **frozen)

    return {
        name: Kind(
            name,
            {field: build(field, spec) for field, spec in table["fields"].items()},
            tuple(table["identity"]),
            table.get("dated_by"),
        )
        for name, table in schema["kinds"].items()
    }


def kind_named(name: str) -> Kind:
    if name not in all_kinds():
        raise ReldbError(text("errors.no-kind", name=name, cure=suggest(name, all_kinds())))
    return all_kinds()[name]
