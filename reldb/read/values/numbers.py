"""Numbers as people write them: decimal commas, grouped thousands, fractions, a unit after the digits."""

import math
import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from reldb.choices import DecimalMark
from reldb.read.values.cells import CellError
from reldb.wording import text

_SPACED = r"\d{1,3}(?:[ ']\d{3})+(?![\d/])(?:[.,]\d+)?"
_NUMBER = re.compile(rf"([-+]?) ?({_SPACED}|\d[\d.,]*|[.,]\d+)((?:[eEеЕ][-+]?\d+)?) ?(.*)", re.ASCII)
_FRACTION = re.compile(r"(?:(\d{1,3})[ -])?(\d{1,2})/(2|4|8|16|32|64)(?!\d) ?(.*)", re.ASCII)
_POWER_OF_TEN = re.compile(r" ?[x×·*х] ?10(?:\^([-+−]?\d+)|([⁻⁺]?[⁰¹²³⁴-⁹]+))")
_SUPERSCRIPT = "⁰¹²³⁴-⁹⁺⁻"
# One raised digit, or a raised number with a bracket. It is not the power of m³, nor the top of a fraction.
_FOOTNOTE = re.compile(
    rf"(?<![{_SUPERSCRIPT}])(?:⁽?[{_SUPERSCRIPT}]+⁾|(?<![mмtn])[²³]|[¹⁴-⁹])(?![{_SUPERSCRIPT}/⁄])"
)
_CURRENCY = re.compile(r"^[$€£₽₴] ?| ?(?:[$€£₽₴]|руб\.?|р\.|грн\.?|usd|eur|uah|rub)$", re.IGNORECASE)
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
# The start of a cell whose points may all stand between thousands.
THOUSANDS = re.compile(r"[^\d.]*[1-9]\d{0,2}(\.\d{3})+(?!\d)")
# Numbers that prove what a comma means, for an SQL search of the whole column.
UNAMBIGUOUS = r",(\d{1,2}|\d{4,})(\D|$)|,\d{3}[.,]\d|(^\D*0|\d{4}),\d"


class AmbiguousNumberError(CellError):
    pass


@dataclass(frozen=True)
class NumberStyle:
    """How to read a single comma or point before three digits. No other number is ambiguous."""

    decimal: DecimalMark | None = None
    # With decimal commas, "1.234" is still a fraction unless the column is known to group with points.
    groups_with_points: bool = False
    fractions: bool = False
    money: bool = False


def parse_number(cell: str, style: NumberStyle) -> tuple[float, str]:
    """The number, and whatever follows it."""
    if re.match("10[²³](?!⁾)", cell):
        raise CellError(text("read-workbook.power-or-footnote"))
    normal = _normal(cell)
    if style.money:
        normal = _CURRENCY.sub("", normal)
    if style.fractions and (found := _FRACTION.fullmatch(normal)) and int(found[2]) < int(found[3]):
        return int(found[1] or 0) + int(found[2]) / int(found[3]), found[4]
    if not (found := _NUMBER.fullmatch(normal)):
        raise CellError(text("read-cells.not-a-number"))
    sign, digits, exponent, rest = found.groups()
    plain = digits.replace(",", ".") if exponent else _plain_digits(digits, style)
    try:
        value = float(sign + plain + (exponent and "e" + exponent[1:]))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise CellError(text("read-cells.not-a-number"))
    return value, rest


def without_footnotes(cell: str) -> str:
    """A mark between two digits stays, so that they do not run together."""

    def dropped(mark: re.Match[str]) -> str:
        return mark[0] if mark.start() and re.match(r" ?[.,]?\d", cell[mark.end() :]) else ""

    return cell if cell.isascii() else _FOOTNOTE.sub(dropped, cell)


def _normal(cell: str) -> str:
    if cell.isascii() and "^" not in cell:
        return " ".join(cell.split())
    normal = re.sub(rf"^10(?=⁻|[⁴-⁹](?!⁾)|[{_SUPERSCRIPT}]{{2}})", "1×10", cell)
    normal = _POWER_OF_TEN.sub(
        lambda power: "e" + unicodedata.normalize("NFKC", power[1] or power[2]), normal
    )
    normal = without_footnotes(re.sub("⁰(?= ?[CСF])", "°", normal))
    # NFKC would run "8½" together as 81/2, and "10²" as 102.
    normal = re.sub(r"(?<=\d)(?=[¼-¾⅛-⅞⁰¹²³⁴-⁹])", "  ", normal)
    normal = unicodedata.normalize("NFKC", normal).translate(str.maketrans("−–’⁄", "--'/"))
    return " ".join(normal.split())


def _plain_digits(digits: str, style: NumberStyle) -> str:
    if " " in digits or "'" in digits:
        return re.sub("[ ']", "", digits).replace(",", ".")
    if "," in digits and "." in digits:
        group, decimal = ",." if digits.rfind(".") > digits.rfind(",") else ".,"
        whole, _, fraction = digits.rpartition(decimal)
        return f"{whole.replace(group, '')}.{fraction}" if _GROUPED[group].fullmatch(whole) else "?"
    if _GROUPED["."].fullmatch(digits) and (digits.count(".") > 1 or style.groups_with_points):
        return digits.replace(".", "")
    if _GROUPED[","].fullmatch(digits):
        if digits.count(",") > 1 or style.decimal == "point":
            return digits.replace(",", "")
        if style.decimal is None:
            whole, fraction = digits.replace(",", ""), digits.replace(",", ".")
            raise AmbiguousNumberError(text("read-cells.ambiguous-number", whole=whole, fraction=fraction))
    return digits.replace(",", ".")


def separators_in(cells: Iterable[str]) -> set[str]:
    """Which occur: `comma` or `point` decimals, `commas` or `points` between thousands, `ambiguous` commas."""
    seen = set()
    for cell in set(cells):
        found = ("," in cell or "." in cell) and _NUMBER.fullmatch(_CURRENCY.sub("", _normal(cell)))
        if not found:
            continue
        digits = found[2]
        if re.fullmatch(r"\d{1,3}(,\d{3})+(\.\d+|,\d{3})", digits):
            seen.add("commas")
        elif re.fullmatch(r"\d{1,3}(\.\d{3})+(,\d+|\.\d{3})", digits):
            seen |= {"points", "comma"}
        elif _GROUPED[","].fullmatch(digits) and not found[3]:
            seen.add("ambiguous")
        elif re.fullmatch(r"[\d ']*[.,]\d+", digits):
            seen.add("comma" if "," in digits else "point")
    return seen


def decimal_shown(seen: set[str]) -> DecimalMark | None:
    """The decimal mark that the separators prove. Points alone prove nothing: people mix them with commas."""
    if ("comma" in seen) == ("commas" in seen):
        return None
    return "comma" if "comma" in seen else "point"


def looks_numeric(cell: str) -> bool:
    try:
        return not parse_number(cell, NumberStyle("comma"))[1]
    except CellError:
        return False
