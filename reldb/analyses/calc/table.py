"""One table of a case: its values converted and checked, and refusals that name the key at fault."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import TYPE_CHECKING, Any, Self

from reldb.analyses.calc.quantities import QUANTITIES, Quantity
from reldb.analyses.calc.result import Input
from reldb.errors import ReldbError, suggest
from reldb.read.values import units
from reldb.results import Notice
from reldb.wording import Text, is_worded, text

if TYPE_CHECKING:
    from reldb.store.records import Store


@dataclass
class CaseContext:
    """What all the tables of one case share: the database, and the inputs and warnings recorded so far."""

    store: "Store | None"
    inputs: dict[str, Input] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)


@dataclass(frozen=True)
class CaseTable:
    """`path` is the table's place in the case, such as `part[2].section`, and is empty at the top level."""

    content: Mapping[str, Any]
    context: CaseContext
    path: str = ""

    def __contains__(self, key: str) -> bool:
        return key in self.content

    def name_of(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path else key

    def refusal(self, key: str, problem: Text) -> ReldbError:
        return ReldbError("calc.at-key", key=self.name_of(key), problem=problem)

    @contextmanager
    def naming_key(self, key: str) -> Iterator[None]:
        """Put the key's path before any refusal raised inside that does not start with it."""
        try:
            yield
        except ReldbError as error:
            if str(error).startswith(self.name_of(key)):
                raise
            raise type(error)(self.refusal(key, error.text).text) from None

    def warn(self, *warnings: Notice) -> None:
        self.context.warnings += [warning for warning in warnings if warning not in self.context.warnings]

    def record(self, key: str, unit: str, value: float, **details: Any) -> float:
        """Add a value to the result's `inputs`, and return it."""
        name = self.name_of(key)
        self.context.inputs[name] = Input(key=name, unit=unit, value=value, **details)
        return value

    def allow(self, *keys: str) -> None:
        for key in self.content:
            if key not in keys:
                raise self.refusal(key, text("calc.no-key", cure=suggest(key, keys, most=30)))

    def forbid(self, *keys: str, because: Text) -> None:
        """Refuse keys that the calculation would otherwise ignore."""
        for key in keys:
            if key in self:
                raise self.refusal(key, text("calc.remove-key", reason=because))

    def require(self, key: str, cure: Text) -> None:
        if key not in self:
            raise self.refusal(key, text("calc.missing-key", cure=cure))

    def raw(self, key: str, example: str | Text = "…") -> Any:
        """The value as it is written. `example` shows how to write it, if it is missing."""
        self.require(key, text("calc.add-key", key=key, example=example))
        return self.content[key]

    def is_stored(self, key: str) -> bool:
        """Whether it is written as `{ from = … }`."""
        return isinstance(written := self.content.get(key), Mapping) and "from" in written

    def value(self, key: str, default: float | None = None, *, quantity: Quantity | None = None) -> float:
        """A fixed number in its working unit, or its default."""
        quantity = quantity or QUANTITIES[key]
        default = quantity.default if default is None else default
        if key not in self and default is not None:
            return self.record(key, quantity.unit, float(default), default=True)
        value, source = self._value_and_source(key, quantity)
        return self.record(key, quantity.unit, self.checked(key, value, quantity), source=source)

    def _value_and_source(self, key: str, quantity: Quantity) -> tuple[float, str | None]:
        if not quantity.unit:
            self.require(key, text("calc.add-key.number", key=key))
        return self.convert(key, self.raw(key, f'"… {quantity.unit}"'), quantity), None

    def optional(self, key: str) -> float | None:
        return self.value(key) if key in self else None

    def setting(self, key: str) -> float:
        """A value that is left out of the result's `inputs`."""
        value = self.value(key)
        del self.context.inputs[self.name_of(key)]
        return value

    def whole(self, key: str) -> int:
        value = self.setting(key)
        if not value.is_integer():
            raise self.refusal(key, text("calc.not-whole", value=value))
        return int(value)

    def convert(self, key: str, written: Any, quantity: Quantity, *, difference: bool = False) -> float:
        unit = quantity.unit
        if isinstance(written, bool) or not isinstance(written, str | int | float) or written != written:
            raise self.refusal(
                key, text("calc.not-fixed.unit" if unit else "calc.not-fixed", key=key, unit=unit)
            )
        if isinstance(written, int) and abs(written) > 1e300:
            raise self.refusal(key, text("calc.huge-number"))
        with self.naming_key(key):
            value, given = units.parse_quantity(written) if isinstance(written, str) else (written, "")
        # An expansion coefficient with no unit is per kelvin. Zero needs no unit, except as a temperature.
        if not given and unit not in ("", "1/K") and (value or unit == "°C"):
            raise self.refusal(key, text("calc.no-unit", written=written, value=value, unit=unit))
        with self.naming_key(key):
            return units.convert(value, given or unit, unit, difference=difference or quantity.difference)

    def checked(self, key: str, value: float, quantity: Quantity) -> float:
        if quantity.low <= value <= quantity.high:
            return float(value)
        form = ".unit" if quantity.unit else ".under-one" if 0 < 1 - quantity.high < 1e-9 else ""
        limits = {"low": quantity.low, "high": quantity.high, "unit": _unit_name(quantity.unit)}
        raise self.refusal(key, text(f"calc.out-of-range{form}", value=value, **limits))

    def numbers(self, key: str, quantity: Quantity, *, fewest: int = 1) -> list[float]:
        written = self.raw(key, "[…, …]")
        if not isinstance(written, list) or len(written) < fewest:
            raise self.refusal(key, text("calc.not-a-list", fewest=fewest))
        return [self.checked(key, self.convert(key, item, quantity), quantity) for item in written]

    def string(self, key: str) -> str | None:
        written = self.content.get(key)
        if isinstance(written, list | Mapping):
            raise self.refusal(key, text("calc.not-text", key=key))
        return None if written is None else str(written)

    def choice(self, key: str, choices: Sequence[str], default: str | None = None) -> str:
        if key not in self and default is not None:
            return default
        quoted: list[str | Text] = [f'"{choice}"' for choice in choices]
        example = reduce(lambda first, second: text("calc.or", first=first, second=second), quoted)
        written = str(self.raw(key, example)).casefold()
        if written not in choices:
            raise self.refusal(key, text("calc.no-choice", written=written, cure=suggest(written, choices)))
        return written

    def table(self, key: str) -> Self:
        if not isinstance(written := self.raw(key, "{ … }"), Mapping):
            raise self.refusal(key, text("calc.not-a-table", key=key))
        return replace(self, content=written, path=self.name_of(key))

    def tables(self, key: str, *, most: int) -> list[Self]:
        written = self.content.get(key)
        if not (written and isinstance(written, list) and all(isinstance(item, Mapping) for item in written)):
            raise self.refusal(key, text("calc.no-tables", key=key))
        if len(written) > most:
            raise self.refusal(key, text("calc.too-many-tables", count=len(written), most=most))
        name = self.name_of(key)
        return [replace(self, content=item, path=f"{name}[{n}]") for n, item in enumerate(written, 1)]


def _unit_name(unit: str) -> str | Text:
    """Translated, unless its English label differs from its spelling in a case file."""
    label = text(f"terms.unit.{unit}")
    return label if is_worded(label.key) and str(label) == unit else unit
