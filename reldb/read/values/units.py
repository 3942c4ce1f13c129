"""Units in English, Russian and Ukrainian: `convert(94, "kgf/cm2", "MPa")`, `quantity("9 бар", "MPa")`."""

import math
import re
import unicodedata
from dataclasses import dataclass, replace
from functools import cache

from reldb.errors import ReldbError
from reldb.resources import load_toml

ATMOSPHERE_PA = 101_325.0
_TO_CYRILLIC = str.maketrans("aAcCeEHKkMmoOpPTx", "аАсСеЕНКкМмоОрРТх")
_FACTOR = re.compile(r"(√)?(\D+?)(?:\^?\(?(-?\d(?:\.\d+)?)\)?)?")
_QUANTITY = re.compile(
    r"([-+]?(?:\d{1,3}(?: \d{3})+(?![\d/])|\d+|(?=[.,]\d))(?:[.,]\d+)?(?:[eE][-+]?\d+)?)\s*(.*)"
)


@dataclass(frozen=True)
class Unit:
    """A value v in this unit is `v * size + zero` in SI."""

    size: float
    dimension: tuple[float, ...]
    zero: float = 0.0


def convert(value: float, unit: str, target: str, *, difference: bool = False) -> float:
    """`value` in the `target` unit. A `difference` ignores where scales start, so that 9 °F is 5 K.

    Pressures are gauge unless marked absolute (`bara`, `psia`, `МПа абс.`). "" is a pure number.
    """
    scale, shift = conversion(unit, target)
    return value * scale + (0.0 if difference else shift)


@cache
def conversion(unit: str, target: str) -> tuple[float, float]:
    """The scale and shift that take `unit` to `target`: value * scale + shift."""
    source, wanted = _known(unit), _known(target)
    if source.dimension != wanted.dimension:
        if not unit:
            raise ReldbError("units.missing", target=target)
        if not target:
            raise ReldbError("units.unwanted", unit=unit)
        raise ReldbError("units.inconvertible", unit=unit, target=target)
    # Rounding to 15 digits makes exact factors exact: an inch is 25.4 mm, not 25.399999999999995.
    return float(f"{source.size / wanted.size:.15g}"), float(
        f"{(source.zero - wanted.zero) / wanted.size:.14g}"
    )


def is_convertible(unit: str, target: str) -> bool:
    source, wanted = find_unit(unit), find_unit(target)
    return source is not None and wanted is not None and source.dimension == wanted.dimension


def parse_quantity(written: str) -> tuple[float, str]:
    """`"9,4 МПа"` is `(9.4, "МПа")`. A plain number has the unit ""."""
    found = _QUANTITY.fullmatch(" ".join(written.replace("−", "-").split()))
    if not found or not math.isfinite(value := float(found[1].replace(" ", "").replace(",", "."))):
        raise ReldbError("units.not-a-quantity", written=written)
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", found[1]):
        whole, fraction = found[1].replace(",", ""), found[1].replace(",", ".")
        raise ReldbError("units.ambiguous", written=written, whole=whole, fraction=fraction)
    # In "0.002/m" the number stands in for the 1 of 1/m.
    unit = "1" + found[2] if found[2].startswith("/") else found[2]
    _known(unit)
    return value, unit


def quantity(written: str, target: str, *, difference: bool = False) -> float:
    """A written quantity in the `target` unit: `quantity("94 kgf/cm2", "MPa")` is 9.218."""
    return convert(*parse_quantity(written), target, difference=difference)


def _known(unit: str) -> Unit:
    if (found := find_unit(unit)) is None:
        raise ReldbError("units.unknown", unit=unit)
    return found


@cache
def find_unit(written: str) -> Unit | None:
    """The unit that this text spells, if any."""
    spelling = (
        unicodedata.normalize("NFKC", written.replace("º", "°").replace("˚", "°")).replace("−", "-").strip()
    )
    if re.search("[а-яА-Я]", spelling):
        spelling = spelling.translate(_TO_CYRILLIC)
    spelling = re.sub(r"\s*[·⋅∙×*]\s*", "*", spelling.replace("**", "^"))
    spelling = re.sub(r"\.(?!\d)", " ", re.sub(r"(?i)\bper\s+", "/", spelling)).strip()
    joined = "".join(spelling.split())
    spaced = re.sub(r"\s+", "*", re.sub(r"\s*([/^])\s*", r"\1", spelling))
    return _plain(joined) or _with_reference(joined) or _plain(spaced)


def _plain(spelling: str) -> Unit | None:
    table = load_toml("ingest", "units.toml")
    for meant, spellings in table["spellings"].items():
        if spelling.casefold() in spellings:
            return find_unit(meant)
    for multiple, words in table["multiples"].items():
        for word in words:
            if (
                spelling.casefold().startswith(word)
                and spelling[len(word) :]
                and (unit := _plain(spelling[len(word) :]))
            ):
                return replace(unit, size=unit.size * int(multiple))
    return _named(spelling) or _compound(spelling)


def _with_reference(spelling: str) -> Unit | None:
    table = load_toml("ingest", "units.toml")
    for reference, marks in table["reference"].items():
        found = re.fullmatch(rf"(.+?)[(,_-]?(?:{'|'.join(marks)})\)?", spelling, re.IGNORECASE)
        unit = found and _plain(found[1])
        if unit and list(unit.dimension) == table["dimensions"]["pressure"]:
            return replace(unit, zero=-ATMOSPHERE_PA if reference == "absolute" else 0.0)
    return None


def _compound(spelling: str) -> Unit | None:
    size = 1.0
    dimension: tuple[float, ...] = (0.0,) * 5
    spelling = re.sub(r"\*?sqrt\(([^)]+)\)", r"√\1", spelling).replace("^(1/2)", "^0.5")
    for place, side in enumerate(spelling.split("/")):
        if place == 0 and side in ("", "1"):
            continue
        side = side[1:-1] if side.startswith("(") and side.endswith(")") else side
        for factor in re.split(r"\*|(?<=[^*])(?=√)", side):
            found = _FACTOR.fullmatch(factor)
            if not found or not (unit := _named(found[2])):
                return None
            power = float(found[3] or 1) * (0.5 if found[1] else 1) * (-1 if place else 1)
            size *= unit.size**power
            dimension = tuple(
                have + power * more for have, more in zip(dimension, unit.dimension, strict=True)
            )
    return Unit(size, dimension)


def _named(name: str) -> Unit | None:
    return _names().get(name) or _names().get(name.casefold())


@cache
def _names() -> dict[str, Unit]:
    table = load_toml("ingest", "units.toml")
    exact = {
        name: Unit(spec["size"], tuple(dimension), spec.get("zero", 0.0))
        for group, dimension in table["dimensions"].items()
        for symbol, spec in table[group].items()
        for name in (symbol, *spec.get("names", ()))
    }
    return {name.casefold(): unit for name, unit in exact.items()} | exact
