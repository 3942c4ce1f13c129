"""What a historian writes beside a reading: its unit, its quality and its tag."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from reldb.read.fields.quantities import Quantity, quick_number, with_style
from reldb.read.fields.readers import Reader
from reldb.read.layout.first_rows import FirstRows
from reldb.read.values.cells import CellError, among, fold, is_gap, is_missing, literal, pattern
from reldb.read.values.numbers import Decimal
from reldb.read.values.units import is_convertible
from reldb.wording import text

_OPC_GOOD = ("192", "128")


def with_unit_column(
    quantity: Quantity, sample: FirstRows, column: int, units: int, decimal: Decimal | None
) -> Reader:
    """A reader of numbers whose unit stands beside them."""
    quantity, wanted = with_style(quantity, sample, column, decimal), str(quantity.field.unit)

    @lru_cache(10_000)
    def parse(cell: str, unit: str) -> float | None:
        if unit and not is_convertible(unit, wanted):
            raise CellError(text("read-cells.not-a-pressure-unit", unit=unit))
        return replace(quantity, unit=unit or quantity.unit).parse(cell)

    def read(row: Sequence[str]) -> float | None:
        return parse(row[column], row[units])

    spelt = Counter(row[units] for row in sample.rows if is_convertible(row[units], wanted))
    quick = {unit: quick_number(replace(quantity, unit=unit), sample, column, []) for unit in spelt}
    if not quick:
        return Reader((column, units), read)
    branches = " ".join(f"WHEN {literal(unit)} THEN {sql}" for unit, (sql, _) in quick.items())
    usual = spelt.most_common(1)[0][0]
    sql = f"CASE {sample.table.grid.text(units)} {branches} END"
    return Reader((column, units), read, sql, quick[usual][1], unit=usual)


def is_quality(sample: FirstRows, column: int) -> bool:
    """Whether the column's marks tell good readings from bad. Bare codes do not: 0 is bad, or else good."""
    marks = set(sample.column(column))
    if _is_validity(sample, column):
        return marks <= {"0", "1", "2"}
    is_worded = any(
        pattern("good").fullmatch(mark) or (is_gap(mark) and not is_missing(mark)) for mark in marks
    )
    return is_worded or _is_opc(sample, column)


def with_quality(reader: Reader, sample: FirstRows, column: int) -> Reader:
    """A reading that the historian marks as bad is a gap, whatever number stands beside the mark."""
    least_good = 1 if _is_validity(sample, column) else 64 if _is_opc(sample, column) else 0

    def is_bad(cell: str) -> bool:
        return int(cell) < least_good if cell.isdecimal() else is_gap(cell) and not is_missing(cell)

    cell_sql = sample.table.grid.text(column)
    spellings = sorted({row[column] for row in sample.rows if row[column]} | {"Good", "Bad", "0", "192"})[
        :100
    ]
    bad = [cell for cell in spellings if is_bad(sample.text(cell))]
    good = [cell for cell in spellings if cell not in bad]
    return replace(
        reader,
        read=lambda row: None if is_bad(row[column]) else reader.read(row),
        quick=f"CASE WHEN c{column} IS NULL OR {among(cell_sql, good)} THEN {reader.quick} END",
        empty=f"{reader.empty} OR {among(cell_sql, bad)}",
    )


def pressure_tags_only(reader: Reader, sample: FirstRows) -> Reader:
    """A log with a row for each reading may hold temperatures and flows too, under tags of their own."""
    column = reader.columns[0]
    tags = set(sample.column(column))
    if not any(map(pattern("pressure_tag").search, tags)):
        return reader

    def is_foreign(tag: str) -> bool:
        return bool(pattern("foreign_tag").search(tag)) and not pattern("pressure_tag").search(tag)

    def read(row: Sequence[str]) -> object:
        if is_foreign(row[column]):
            raise CellError(text("read-cells.not-a-pressure-tag"))
        return reader.read(row)

    cell_sql = sample.table.grid.text(column)
    foreign, pressure = (literal(f"(?i){pattern(name).pattern}") for name in ("foreign_tag", "pressure_tag"))
    known = among(cell_sql, [tag for tag in sorted(tags)[:40] if not is_foreign(tag)])
    quick = (
        f"CASE WHEN {known} THEN {reader.quick} WHEN NOT regexp_matches({cell_sql}, {foreign}) "
        f"OR regexp_matches({cell_sql}, {pressure}) THEN {reader.quick} END"
    )
    return replace(reader, read=read, quick=quick)


def _is_validity(sample: FirstRows, column: int) -> bool:
    """WinCC's Validity is 1 for a reading that can be trusted."""
    return fold(sample.table.headers[column]) == "validity"


def _is_opc(sample: FirstRows, column: int) -> bool:
    marks = set(sample.column(column))
    if marks & set(_OPC_GOOD) or not any(map(str.isdecimal, marks)):
        return bool(marks & set(_OPC_GOOD))
    return bool(sample.search(column, f"^({'|'.join(_OPC_GOOD)})$"))
