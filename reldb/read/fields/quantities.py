"""Columns of numbers: their decimal mark, their unit, and whether they are plausible in it."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from reldb.choices import DecimalMark
from reldb.errors import ReldbError
from reldb.kinds import Field
from reldb.read.fields.readers import Reader, one_cell
from reldb.read.layout.first_rows import FirstRows
from reldb.read.layout.headers import NPS, header_unit, with_hours
from reldb.read.values import numbers
from reldb.read.values.cells import CellError, FlaggedCells, is_gap, is_missing, literal, pattern
from reldb.read.values.dates import FIRST_YEAR, LAST_YEAR, DateStyle, parse_datetime
from reldb.read.values.numbers import (
    AmbiguousNumberError,
    NumberStyle,
    decimal_shown,
    parse_number,
    separators_in,
)
from reldb.read.values.units import conversion, find_unit, is_convertible
from reldb.resources import load_toml
from reldb.wording import Text, either, text

_LARGEST = 1.7e308
# Converted values keep 12 decimals, so that 49.1 bar is the same number as 4.91 MPa.
_ROUNDING = 1e12


@dataclass(frozen=True)
class Quantity:
    """How one column's cells become a field's numbers."""

    field: Field
    unit: str | None
    style: NumberStyle
    flagged: FlaggedCells
    # Whether a historian's marks stand for missing readings.
    has_gaps: bool = False
    # Whether a second figure may follow in brackets, as 400 (41) does under "Н/мм² (кгс/мм²)".
    has_second_figure: bool = False

    @property
    def limits(self) -> tuple[float, float]:
        if self.field.type == "year":
            return FIRST_YEAR, LAST_YEAR
        return self.field.plausible or (-_LARGEST, _LARGEST)

    def parse(self, cell: str) -> float | None:
        if is_missing(cell) or (self.has_gaps and is_gap(cell)):
            return None
        if self.field.type == "year" and not re.fullmatch(r"\d[ ,]?\d{0,4}(\.0)?", cell):
            return parse_datetime(cell, DateStyle("dmy"), FlaggedCells()).year
        if self.field.unit == "%" and cell[0] in "<≤":
            self.flagged.add("below-detection", cell)
            return None
        number, unit = self.split(cell)
        value = self.converted(number, unit)
        if not self.is_plausible(value):
            raise CellError(self._implausible(number, unit))
        if self.field.type == "number":
            return value
        if value % 1:
            raise CellError(text("read-cells.not-whole"))
        return int(value)

    def split(self, cell: str) -> tuple[float, str | None]:
        """The number, and its unit: the cell's own or else the column's."""
        if self.field.name == "outer_diameter_mm":
            cell = re.sub(r"^[Øø⌀∅Ф] ?", "", cell)
            if cell.upper().startswith(NPS):
                return replace(self, unit=NPS).split(cell[3:].strip())
        if self.field.unit == "h" and (hours := self._hours(cell)) is not None:
            return round(hours, 9), "h"
        if self.has_second_figure:
            cell = re.sub(r" ?\([\d., ]+\)$", "", cell)
        inches = (
            self.unit == NPS or find_unit(self.unit or "?") == find_unit("in") or cell.endswith(('"', "in"))
        )
        number, rest = parse_number(cell, replace(self.style, fractions=inches))
        if self.field.name == "km" and (metres := re.fullmatch(r"\+ ?(\d{3})", rest)):
            return number + int(metres[1]) / 1000, "km"
        if self.field.name == "cost" and pattern("multiple").fullmatch(rest) and self.unit is None:
            return number, header_unit(self.field, (rest,))
        rest = with_hours(rest) if self.field.unit == "h" else rest
        if rest and not (self.field.unit and is_convertible(rest, self.field.unit)):
            if self.field.unit and find_unit(rest):
                raise CellError(text("read-cells.other-unit", unit=self.field.unit))
            raise CellError(text("read-cells.not-a-number"))
        return number, rest or self.unit

    def _hours(self, cell: str) -> float | None:
        """A duration such as `36:30:00` or `2 ч 30 мин`. Under a header of minutes, `36:30` is neither."""
        found = re.fullmatch(r"(\d+):([0-5]\d)(?::([0-5]\d))?", cell)
        if found and (found[3] or find_unit(self.unit or "h") == find_unit("h")):
            return int(found[1]) + int(found[2]) / 60 + int(found[3] or 0) / 3600
        found = re.fullmatch(r"(\d+) ?(?:h|hr|ч|час|год)\.? ?([0-5]?\d) ?(?:min|m|мин|хв)\.?", cell)
        return int(found[1]) + int(found[2]) / 60 if found else None

    def converted(self, number: float, unit: str | None) -> float:
        if self.field.unit is None:
            # A cost's only unit is a multiple, such as "1000".
            return round(number * int(unit), 6) if unit else number
        if unit is None:
            raise CellError(text("read-cells.no-unit", field=self.field.name, unit=self.field.unit))
        if unit == NPS:
            number, unit = load_toml("ingest", "units.toml")["nps"].get(f"{number:g}", number), "in"
        scale, shift = conversion(unit, self.field.unit)
        if (scale, shift) == (1, 0) or abs(number) > 1e100:
            return number
        return math.floor((number * scale + shift) * _ROUNDING + 0.5) / _ROUNDING

    def is_plausible(self, value: float) -> bool:
        return self.limits[0] <= value <= self.limits[1]

    def likely_units(self, written: Sequence[float]) -> list[str]:
        """The usual units in which nearly all of these numbers would be plausible."""
        units = load_toml("ingest", "headers.toml")["lookalikes"].get(self.field.unit, ())
        share = {unit: sum(self.is_plausible(self.converted(n, unit)) for n in written) for unit in units}
        # Any number is a plausible pressure in pascals, so units that give tiny values are left out.
        fits = [unit for unit in units if share[unit] >= 0.9 * len(written) and self._is_usual(written, unit)]
        return fits[:3]

    def _is_usual(self, written: Sequence[float], unit: str) -> bool:
        return max(abs(self.converted(number, unit)) for number in written) > self.limits[1] / 1000

    def _implausible(self, number: float, unit: str | None) -> Text:
        name, (low, high) = self.field.name, self.limits
        if likely := self.likely_units([number]):
            return text(
                "read-cells.implausible.unit",
                field=name,
                low=low,
                high=high,
                likely=either(likely),
                unit=unit,
            )
        return text("read-cells.implausible", field=name, low=low, high=high)

    def sql(self, number: str) -> tuple[str, str]:
        """A reader's `fast_sql` and `check_sql`, given SQL for the number as written."""
        low, high = (literal(float(limit)) for limit in self.limits)
        whole = "" if self.field.type == "number" else " AND {0} % 1 = 0"
        check_sql = f"CASE WHEN {{0}} BETWEEN {low} AND {high}{whole} THEN {{0}} END"
        if self.field.unit is None and self.unit is None:
            return number, check_sql
        if self.field.unit is None or self.unit is None or self.unit == NPS:
            return "NULL", "{0}"
        scale, shift = conversion(self.unit, self.field.unit)
        if (scale, shift) != (1, 0):
            number = f"{number} * {literal(scale)} + {literal(shift)}"
            number = f"floor(({number}) * {literal(_ROUNDING)} + 0.5) / {literal(_ROUNDING)}"
        return number, check_sql


def number_reader(
    quantity: Quantity, first_rows: FirstRows, column: int, decimal: DecimalMark | None, *, strict: bool
) -> Reader:
    """`decimal` is --decimal. A `strict` reader refuses a column that is ambiguous or in the wrong unit."""
    header = first_rows.headers[column]
    second = re.search(rf"{re.escape(quantity.unit or '')} ?\(([^()]+)\)", header)
    if second and quantity.unit and is_convertible(second[1], quantity.unit):
        quantity = replace(quantity, has_second_figure=True)
    quantity = with_style(quantity, first_rows, column, decimal)
    written = []
    for cell in first_rows.column(column):
        try:
            written.append(quantity.split(cell))
        except AmbiguousNumberError as error:
            if strict:
                raise ReldbError(
                    "read-columns.ambiguous-number", cell=cell, header=header, reason=error.text
                ) from None
        except CellError:
            continue
    if strict and written:
        _check_unit(quantity, header, written)
    fast_sql, check_sql = number_sql(quantity, first_rows, column, [unit for _, unit in written])
    reader = one_cell(first_rows, column, quantity.parse, fast_sql, check_sql, quantity.unit)
    if not quantity.has_gaps:
        return reader
    # An outage may fill millions of rows with a mark that is not in the first rows.
    gap = literal(f"(?i){pattern('gap').pattern}|nan|n/a|-")
    return replace(
        reader, empty_sql=f"{reader.empty_sql} OR regexp_full_match({first_rows.grid.text(column)}, {gap})"
    )


def with_style(
    quantity: Quantity, first_rows: FirstRows, column: int, stated: DecimalMark | None
) -> Quantity:
    cells = first_rows.column(column)
    seen = separators_in(cells)
    decimal = stated or decimal_shown(seen)
    if decimal is None and "ambiguous" in seen:
        by_range = _decimal_by_range(quantity, cells)
        # If the range and the delimiter both imply a decimal comma, skip the slow search of the whole column.
        if not (by_range == "comma" and first_rows.grid.delimiter == ";"):
            decimal = decimal_shown(seen | separators_in(first_rows.search(column, numbers.UNAMBIGUOUS)))
        decimal = decimal or by_range or _decimal_of_file(first_rows, column, seen)
    groups = decimal != "point" and _groups_with_points(quantity, first_rows, column, stated)
    style = NumberStyle("comma" if groups else decimal, groups, money=quantity.field.name == "cost")
    return replace(quantity, style=style)


def _groups_with_points(
    quantity: Quantity, first_rows: FirstRows, column: int, stated: DecimalMark | None
) -> bool:
    """Whether `74.000` is thousands. A workbook's or Parquet file's own numbers always have decimal points."""
    cells = first_rows.column(column)
    pointed = [cell for cell in cells if "." in cell and "," not in cell]
    if first_rows.grid.format != "csv":
        return False
    if not all(re.match(r"-?[1-9]\d{0,2}(\.\d{3})+(?!\d)", cell) for cell in pointed):
        return False
    if stated == "comma" or "points" in separators_in(cells):
        return True
    if not pointed:
        return False
    elsewhere = _separators_elsewhere(first_rows, column)
    around = separators_in(cells) | elsewhere
    # Semicolons are the delimiter where the comma is the decimal mark.
    is_likely = first_rows.grid.delimiter == ";" and "point" not in elsewhere
    if not ("comma" in around or is_likely) or not _count_read(quantity, NumberStyle("comma", True), pointed):
        return False
    if not _count_read(quantity, NumberStyle("comma"), pointed) or "points" in around:
        return "comma" in around
    quantity.flagged.add("point-as-decimal", pointed[0])
    return False


def _count_read(quantity: Quantity, style: NumberStyle, cells: list[str]) -> int:
    trial, count = replace(quantity, style=style), 0
    for cell in cells:
        with suppress(CellError):
            count += trial.parse(cell) is not None
    return count


def _separators_elsewhere(first_rows: FirstRows, column: int) -> set[str]:
    others = {cell.strip() for row in first_rows.rows[:500] for cell in row[:column] + row[column + 1 :]}
    return separators_in(cell for cell in others if re.fullmatch(r"[-\d., \u00a0]+", cell))


def _decimal_by_range(quantity: Quantity, cells: list[str]) -> DecimalMark | None:
    """The one decimal mark that gives plausible values, if any: a wall of 7,125 mm is not seven metres."""
    ambiguous = [cell for cell in set(cells) if separators_in([cell]) == {"ambiguous"}]
    with_point = _count_read(quantity, NumberStyle("point"), ambiguous)
    with_comma = _count_read(quantity, NumberStyle("comma"), ambiguous)
    return None if bool(with_point) == bool(with_comma) else "point" if with_point else "comma"


def _decimal_of_file(first_rows: FirstRows, column: int, own: set[str]) -> DecimalMark | None:
    seen = _separators_elsewhere(first_rows, column)
    if {"comma", "commas"} <= own:
        return None
    if "point" in seen and "comma" not in seen and "point" not in own and first_rows.grid.delimiter == ",":
        return "point"
    return decimal_shown(seen)


def _check_unit(quantity: Quantity, header: str, written: list[tuple[float, str | None]]) -> None:
    name, wanted = quantity.field.name, quantity.field.unit
    if name == "cost" and quantity.unit is None and pattern("doubtful_multiple").search(header):
        raise ReldbError("read-columns.cost-multiple", header=header)
    if wanted is None:
        return
    bare = [number for number, _ in written]
    if all(unit is None for _, unit in written):
        likely = quantity.likely_units(bare)
        example = wanted if wanted in likely or not likely else likely[0]
        refusal = text("read-columns.no-unit", header=header, field=name, unit=example)
        if not quantity.field.required:
            refusal = text("read-columns.no-unit.optional", refusal=refusal, field=name)
        raise ReldbError(refusal)
    odd = [
        (n, unit) for n, unit in written if unit and not quantity.is_plausible(quantity.converted(n, unit))
    ]
    if len(odd) > max(1, len(written) / 2) and (likely := quantity.likely_units(bare)):
        number, unit = odd[0]
        low, high = quantity.limits
        raise ReldbError(
            "read-columns.wrong-unit",
            header=header,
            unit=unit,
            value=number,
            field=name,
            low=low,
            high=high,
            likely=either(likely),
            first=likely[0],
        )


def number_sql(
    quantity: Quantity, first_rows: FirstRows, column: int, units: list[str | None]
) -> tuple[str, str]:
    grid, style = first_rows.grid, quantity.style
    if grid.type(column) in ("DOUBLE", "BIGINT", "INTEGER"):
        return quantity.sql(f"c{column}::DOUBLE")
    cell = digits = grid.text(column)
    # DuckDB would read 5_4 as 54, and +-5 as -5.
    guards = [f"NOT contains({cell}, '_')", f"NOT prefix({cell}, '+-')"]
    usual = Counter(units).most_common(1)[0][0] if units else None
    if usual and usual != NPS and first_rows.column(column)[0].endswith(usual):
        quantity, digits = replace(quantity, unit=usual), f"left({cell}, -{len(usual)})"
        guards.append(f"suffix({cell}, {literal(usual)})")
    marks = " \u00a0\u202f" + "," * (style.decimal == "point") + "." * style.groups_with_points
    starts = {row[column][:5] for row in first_rows.rows}
    if mark := next((m for m in marks if any(re.match(rf"-?\d+[{m}]\d", start) for start in starts)), None):
        grouped = literal(rf"-?[1-9]\d{{0,2}}([{mark}]\d{{3}})+([{'.,'.replace(mark, '')}]\d+)?")
        digits = f"if(regexp_full_match({digits}, {grouped}), replace({digits}, '{mark}', ''), {digits})"
    if style.groups_with_points:
        guards.append(f"NOT contains({digits}, '.')")
    if style.decimal == "comma":
        digits = f"replace({digits}, ',', '.')"
    return quantity.sql(f"CASE WHEN {' AND '.join(guards)} THEN try_cast({digits} AS DOUBLE) END")
