"""Case files: reading one, and taking checked values from it by name."""

import math
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from reldb.analyses.calc.quantities import QUANTITIES, Quantity
from reldb.errors import ReldbError, suggest
from reldb.read.values import units
from reldb.results import Notice, to_json_value

if TYPE_CHECKING:
    from reldb.store.records import Store

_LARGEST_FILE = 20_000_000


def read_case(source: str | PathLike[str] | Mapping[str, Any]) -> dict[str, Any]:
    """A case as plain JSON data, with the section files that a route's parts name put in their place."""
    return case_and_files(source)[0]


def case_and_files(source: str | PathLike[str] | Mapping[str, Any]) -> tuple[dict[str, Any], list[Path]]:
    """As `read_case`, with each file that was read."""
    files = [] if isinstance(source, Mapping) else [Path(source)]
    folder = files[0].parent if files else Path()
    plain: dict[str, Any] = to_json_value(_load(files[0]) if files else source)
    parts = plain.get("part")
    for part in parts if isinstance(parts, list) else ():
        if isinstance(part, dict) and isinstance(part.get("section"), str):
            files.append(folder / part["section"])
            part["section"] = to_json_value(_load(files[-1]))
    return plain, list(dict.fromkeys(files))


def _load(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise ReldbError(
            f"There is no case file {path}. `reldb calc NAME --example` prints one to start from."
        )
    if path.stat().st_size > _LARGEST_FILE:
        raise ReldbError(f"{path} is too large for a case file. Load long samples with `reldb ingest`.")
    data = path.read_bytes()
    try:
        # Windows PowerShell's `>` writes UTF-16, and Notepad may put a byte order mark first.
        return tomllib.loads(data.decode("utf-16" if data[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except UnicodeDecodeError:
        raise ReldbError(f"{path} is not UTF-8 text. Save it again with the encoding UTF-8.") from None
    except tomllib.TOMLDecodeError as fault:
        raise ReldbError(
            f'{path} is not valid TOML: {fault}. A quantity goes in quotes, as in wall = "12 mm", '
            "and a plain number takes a decimal point."
        ) from None


def draws_on_database(content: Any) -> bool:
    if isinstance(content, Mapping):
        return "from" in content or any(map(draws_on_database, content.values()))
    return isinstance(content, list) and any(map(draws_on_database, content))


@dataclass(frozen=True, kw_only=True)
class Input:
    """A value as it was used. `key` is its place in the case; `count` is the size of its sample."""

    key: str
    unit: str
    value: float
    sd: float | None = None
    law: str | None = None
    low: float | None = None
    high: float | None = None
    source: str | None = None
    count: int | None = None
    default: bool = False


@dataclass
class Reading:
    """What all the tables of one case share."""

    store: "Store | None"
    inputs: dict[str, Input] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)


@dataclass(frozen=True)
class Case:
    """One table of a case. Every refusal names the key at fault by its whole path."""

    content: Mapping[str, Any]
    reading: Reading
    path: str = ""

    def __contains__(self, key: str) -> bool:
        return key in self.content

    def name_of(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path else key

    def refusal(self, key: str, problem: str) -> ReldbError:
        return ReldbError(f"{self.name_of(key)}: {problem}")

    @contextmanager
    def blaming(self, key: str) -> Iterator[None]:
        """Put the key's name before a refusal from elsewhere."""
        try:
            yield
        except ReldbError as refusal:
            name = self.name_of(key)
            raise refusal if str(refusal).startswith(name) else type(refusal)(f"{name}: {refusal}") from None

    def warn(self, *warnings: Notice) -> None:
        self.reading.warnings += [warning for warning in warnings if warning not in self.reading.warnings]

    def record(self, key: str, unit: str, value: float, **details: Any) -> float:
        name = self.name_of(key)
        self.reading.inputs[name] = Input(key=name, unit=unit, value=value, **details)
        return value

    def allow(self, *keys: str) -> None:
        for key in self.content:
            if key not in keys:
                raise self.refusal(key, f"there is no such key here. {suggest(key, keys, most=30)}")

    def forbid(self, *keys: str, because: str) -> None:
        """Refuse keys that would otherwise be passed over in silence."""
        for key in keys:
            if key in self:
                raise self.refusal(key, f"{because} Remove it.")

    def raw(self, key: str, example: str = "…") -> Any:
        if key not in self:
            raise self.refusal(key, f"this key is missing. Add {key} = {example}")
        return self.content[key]

    def value(self, key: str, default: float | None = None, *, quantity: Quantity | None = None) -> float:
        """A fixed number in its working unit: as written, as one figure of stored records, or the default."""
        quantity = quantity or QUANTITIES[key]
        default = quantity.default if default is None else default
        if key not in self and default is not None:
            return self.record(key, quantity.unit, float(default), default=True)
        written = self.raw(key, _example(quantity))
        if isinstance(written, Mapping) and "from" in written:
            from reldb.analyses.calc.stored import stored_figure

            value, source = stored_figure(self, key, quantity)
            return self.record(key, quantity.unit, self.checked(key, value, quantity), source=source)
        return self.record(
            key, quantity.unit, self.checked(key, self.convert(key, written, quantity), quantity)
        )

    def optional(self, key: str) -> float | None:
        return self.value(key) if key in self else None

    def setting(self, key: str) -> float:
        """A value that is left out of the table of inputs."""
        value = self.value(key)
        del self.reading.inputs[self.name_of(key)]
        return value

    def whole(self, key: str) -> int:
        value = self.setting(key)
        if not value.is_integer():
            raise self.refusal(key, f"{value:g} is not a whole number. Round it.")
        return int(value)

    def convert(self, key: str, written: Any, quantity: Quantity, *, difference: bool = False) -> float:
        unit = quantity.unit
        if isinstance(written, bool) or not isinstance(written, str | int | float) or written != written:
            raise self.refusal(key, f"one fixed value is needed here. Write {key} = {_example(quantity)}")
        if isinstance(written, int) and abs(written) > 1e300:
            raise self.refusal(key, "this number is far too large. Check it.")
        with self.blaming(key):
            value, given = units.parse_quantity(written) if isinstance(written, str) else (written, "")
        # An expansion coefficient is per kelvin unless it says otherwise, and nothing is nothing in any unit.
        if not given and unit not in ("", "1/K") and (value or unit == "°C"):
            raise self.refusal(key, f'{written} has no unit. Write it with one, as in "{value:g} {unit}".')
        with self.blaming(key):
            return units.convert(value, given or unit, unit, difference=difference or quantity.difference)

    def checked(self, key: str, value: float, quantity: Quantity) -> float:
        if not quantity.low <= value <= quantity.high:
            unit = f" {quantity.unit}".rstrip()
            high = "just under 1" if 0 < 1 - quantity.high < 1e-9 else f"{quantity.high:g}{unit}"
            raise self.refusal(
                key,
                f"{value:g}{unit} is outside {quantity.low:g} to {high}. "
                f"Check the value{' and its unit' if unit else ''}.",
            )
        return float(value)

    def items(self, key: str, quantity: Quantity, *, fewest: int = 1) -> list[float]:
        """A list of quantities."""
        written = self.raw(key, "[…, …]")
        if not isinstance(written, list) or len(written) < fewest:
            raise self.refusal(key, f"a list of at least {fewest} is needed here, in square brackets.")
        return [self.checked(key, self.convert(key, item, quantity), quantity) for item in written]

    def text(self, key: str) -> str | None:
        written = self.content.get(key)
        if isinstance(written, list | Mapping):
            raise self.refusal(key, f'text is needed here. Write {key} = "…"')
        return None if written is None else str(written)

    def choice(self, key: str, choices: Sequence[str], default: str | None = None) -> str:
        if key not in self and default is not None:
            return default
        written = str(self.raw(key, " or ".join(f'"{choice}"' for choice in choices))).casefold()
        if written not in choices:
            raise self.refusal(key, f"{written!r} is not known. {suggest(written, choices)}")
        return written

    def table(self, key: str) -> "Case":
        if not isinstance(written := self.raw(key, "{ … }"), Mapping):
            raise self.refusal(
                key, f"a table is needed here. Write {key} = {{ … }}, or start it with [{key}]."
            )
        return Case(written, self.reading, self.name_of(key))

    def tables(self, key: str, *, most: int) -> list["Case"]:
        written = self.content.get(key)
        if not (written and isinstance(written, list) and all(isinstance(item, Mapping) for item in written)):
            raise self.refusal(key, f"at least one is needed. Start each with a line [[{key}]].")
        if len(written) > most:
            raise self.refusal(key, f"there are {len(written)}, and {most} is the most. Merge some.")
        return [Case(item, self.reading, f"{self.name_of(key)}[{n}]") for n, item in enumerate(written, 1)]

    def check_wall(self, outer_diameter: float, wall: float) -> None:
        if 2 * wall >= outer_diameter or math.isclose(2 * wall, outer_diameter):
            raise self.refusal(
                "wall",
                f"{wall:g} mm leaves no bore in an outer_diameter of {outer_diameter:g} mm. Check both.",
            )


def _example(quantity: Quantity) -> str:
    return f'"… {quantity.unit}"' if quantity.unit else "a number."
