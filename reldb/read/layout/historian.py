"""What a historian writes beside a reading: its unit, its quality and its tag."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from reldb.choices import DecimalMark
from reldb.read.fields.number_columns import number_sql, with_style
from reldb.read.fields.quantities import Quantity
from reldb.read.fields.readers import Reader
from reldb.read.layout.first_rows import FirstRows
from reldb.read.values.cells import CellError, fold, is_gap, is_missing, literal, pattern, sql_in
from reldb.read.values.units import is_convertible
from reldb.wording import text

_OPC_GOOD = ("192", "128")


def with_unit_column(
    quantity: Quantity, first_rows: FirstRows, column: int, units: int, decimal: DecimalMark | None
) -> Reader:
    """A reader of numbers whose unit stands beside them."""
    quantity, wanted = with_style(quantity, first_rows, column, decimal), str(quantity.field.unit)

    @lru_cache(10_000)
    def parse(cell: str, unit: str) -> float | None:
        if unit and not is_convertible(unit, wanted):
            raise CellError(text("read-cells.not-a-pressure-unit", unit=unit))
        return replace(quantity, unit=unit or quantity.unit).parse(cell)

    def read(row: Sequence[str]) -> float | None:
        return parse(row[column], row[units])

    counts = Counter(row[units] for row in first_rows.rows if is_convertible(row[units], wanted))
    fast_sql = {unit: number_sql(replace(quantity, unit=unit), first_rows, column, []) for unit in counts}
    if not fast_sql:
        return Reader((column, units), read)
    branches = " ".join(f"WHEN {literal(unit)} THEN {sql}" for unit, (sql, _) in fast_sql.items())
    usual = counts.most_common(1)[0][0]
    sql = f"CASE {first_rows.grid.text(units)} {branches} END"
    return Reader((column, units), read, sql, fast_sql[usual][1], unit=usual)


def is_quality(first_rows: FirstRows, column: int) -> bool:
    """Whether the column marks readings as good or bad. Bare codes do not count: systems differ on 0."""
    marks = set(first_rows.column(column))
    if _is_validity(first_rows, column):
        return set(map(fold, marks)) <= {"0", "1", "2", "true", "false"}
    has_words = any(
        pattern("good").fullmatch(mark) or (is_gap(mark) and not is_missing(mark)) for mark in marks
    )
    return has_words or _is_opc(first_rows, column)


def with_quality(reader: Reader, first_rows: FirstRows, column: int) -> Reader:
    """A reading that the historian marks as bad is a gap, whatever number stands beside the mark."""
    least_good = 1 if _is_validity(first_rows, column) else 64 if _is_opc(first_rows, column) else 0

    def is_bad(cell: str) -> bool:
        if cell.isdecimal():
            return int(cell) < least_good
        is_false = least_good == 1 and fold(cell) == "false"
        return (
            is_false or bool(pattern("no_reading").fullmatch(cell)) or (is_gap(cell) and not is_missing(cell))
        )

    cell_sql = first_rows.grid.text(column)
    spellings = sorted({*first_rows.spellings(column), "Good", "Bad", "0", "192"})[:100]
    bad = [cell for cell in spellings if is_bad(first_rows.text(cell))]
    good = [cell for cell in spellings if cell not in bad]
    return replace(
        reader,
        read=lambda row: None if is_bad(row[column]) else reader.read(row),
        fast_sql=f"CASE WHEN c{column} IS NULL OR {sql_in(cell_sql, good)} THEN {reader.fast_sql} END",
        empty_sql=f"{reader.empty_sql} OR {sql_in(cell_sql, bad)}",
    )


def pressure_tags_only(reader: Reader, first_rows: FirstRows) -> Reader:
    """A log with a row for each reading may hold temperatures and flows too, under tags of their own."""
    column = reader.columns[0]
    tags = set(first_rows.column(column))
    if not any(map(pattern("pressure_tag").search, tags)):
        return reader

    def is_other_quantity(tag: str) -> bool:
        return bool(pattern("foreign_tag").search(tag)) and not pattern("pressure_tag").search(tag)

    def read(row: Sequence[str]) -> object:
        if is_other_quantity(row[column]):
            raise CellError(text("read-cells.not-a-pressure-tag"))
        return reader.read(row)

    cell_sql = first_rows.grid.text(column)
    foreign, pressure = (literal(f"(?i){pattern(name).pattern}") for name in ("foreign_tag", "pressure_tag"))
    known = sql_in(cell_sql, [tag for tag in sorted(tags)[:40] if not is_other_quantity(tag)])
    fast_sql = (
        f"CASE WHEN {known} THEN {reader.fast_sql} WHEN NOT regexp_matches({cell_sql}, {foreign}) "
        f"OR regexp_matches({cell_sql}, {pressure}) THEN {reader.fast_sql} END"
    )
    return replace(reader, read=read, fast_sql=fast_sql)


def _is_validity(first_rows: FirstRows, column: int) -> bool:
    """WinCC's Validity and PI's IsGood are 1 or true for a reading that can be trusted."""
    return bool(pattern("validity").fullmatch(first_rows.headers[column]))


def _is_opc(first_rows: FirstRows, column: int) -> bool:
    marks = set(first_rows.column(column))
    if marks & set(_OPC_GOOD) or not any(map(str.isdecimal, marks)):
        return bool(marks & set(_OPC_GOOD))
    return bool(first_rows.search(column, f"^({'|'.join(_OPC_GOOD)})$"))
