"""How a field gets its value from a row's cells.

`read` understands every spelling, and says what is wrong with a bad cell. `quick` is SQL that gives the same
value for the spelling that is usual in this file, and NULL for any other; only those rows reach `read`.
"""

import re
from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from reldb.kinds import Field
from reldb.read.layout.first_rows import FirstRows
from reldb.read.values.cells import (
    CellError,
    Remarks,
    among,
    fold,
    is_blank,
    is_missing,
    literal,
    marks,
    pattern,
)
from reldb.read.values.vocabulary import classify, yes_or_no
from reldb.wording import text

Parse = Callable[[str], Any]

# Text that cleaning would not change.
_TIDY = "[0-9A-Za-zЁ-џҐґ](?:[ -~Ё-џҐґ№]*[0-9A-Za-zЁ-џҐґ).])?"
_MOST_LISTED = 40


@dataclass(frozen=True, eq=False)
class Reader:
    # The first column is the one that a problem names. A constant has none.
    columns: tuple[int, ...]
    read: Callable[[Sequence[str]], Any]
    quick: str = "NULL"
    # SQL applied to the result of `quick`, which stands in it as {0}.
    then: str = "{0}"
    # SQL for the rows where NULL is the right value.
    empty: str = "false"
    unit: str | None = None


def constant(value: Any) -> Reader:
    return Reader((), lambda _: value, literal(value))


def one_cell(
    sample: FirstRows, column: int, parse: Parse, quick: str, then: str = "{0}", unit: str | None = None
) -> Reader:
    """A reader of one column. `parse` is given cleaned text, which may be empty."""
    parse = lru_cache(10_000)(parse)
    cells = {row[column] for row in sample.rows}
    words = [cell for cell in cells if cell and not cell[-1].isdigit()][:200]
    missing = [cell for cell in words if _attempt(parse, sample.text(cell)) is None]
    empty = f"c{column} IS NULL OR {among(sample.table.grid.text(column), missing)}"
    return Reader((column,), lambda row: parse(row[column]), quick, then, empty, unit)


def text_reader(sample: FirstRows, column: int, *, required: bool = False, is_name: bool = False) -> Reader:
    # pandas saves a column of whole numbers with gaps as 1.0, 2.0, and R saves a gap as NA.
    foreign = not sample.table.is_export
    is_floated = foreign and all(re.fullmatch(r"\d+\.0", cell) for cell in sample.column(column) or [""])

    def parse(cell: str) -> str | None:
        if not cell or (foreign and (is_blank(cell) or (cell == "NA" and not required))):
            return None
        if foreign and is_name and pattern("ditto").fullmatch(fold(cell)):
            raise CellError(text("read-cells.ditto"))
        return cell.removesuffix(".0") if is_floated else cell

    cell = sample.table.grid.text(column)
    above = {row[column] for row in sample.table.grid.head[: sample.table.body]}
    special = literal(
        f"(?i){pattern('total').pattern}|{pattern('note').pattern}|^(?:{pattern('ditto').pattern})\\.?$"
    )
    unfit = among(
        f"rtrim(lower({cell}), '.')",
        sorted(marks("blank") | {"na"} | {spelling.lower() for spelling in above}),
    )
    tidy = (
        f"CASE WHEN regexp_full_match({cell}, {literal(_TIDY)}) AND NOT regexp_matches({cell}, {special}) "
        f"AND NOT {unfit} THEN {cell} END"
    )
    tidy = "NULL" if is_floated else tidy
    few = len({row[column] for row in sample.rows}) <= 8
    return one_cell(sample, column, parse, _listed(sample, column, parse, tidy) if few else tidy)


def word_reader(field: Field, sample: FirstRows, column: int, remarks: Remarks) -> Reader:
    parse = word_parser(field, remarks, {fold(cell) for cell in set(sample.column(column))})
    if field.default is True:
        # Each row is looked at, because an empty cell deserves a warning here.
        return replace(one_cell(sample, column, parse, _listed(sample, column, parse, "NULL")), empty="false")
    return one_cell(sample, column, parse, _listed(sample, column, parse, "NULL"))


def word_parser(field: Field, remarks: Remarks, others: Set[str] = frozenset()) -> Parse:
    """`others` are the column's cells, which settle what a mark such as F means."""

    def parse_answer(cell: str) -> bool | None:
        answer = yes_or_no(field, cell, others)
        if answer is None and not is_missing(cell):
            raise CellError(text("read-cells.not-yes-or-no"))
        if answer is None and field.default is True:
            remarks.add("all-failed.some", cell)
        return answer

    def parse_word(cell: str) -> str | None:
        if is_blank(cell) or cell == "NA":
            return None
        value = classify(field, cell)
        if not field.vocabulary:
            return None if value == "none" else value or cell
        if value or is_missing(cell):
            return value
        if "other" not in field.vocabulary:
            raise CellError(text("read-cells.unknown-word", field=field.name, words=field.vocabulary))
        remarks.add(f"unknown-{field.name}", cell)
        return "other"

    return parse_answer if field.type == "boolean" else parse_word


def opposite(reader: Reader) -> Reader:
    def read(row: Sequence[str]) -> bool | None:
        answer = reader.read(row)
        return None if answer is None else not answer

    return Reader(reader.columns, read, f"NOT ({reader.quick})::BOOLEAN", empty=reader.empty)


def within_radius(wall: Reader, diameter: Reader) -> Reader:
    """A wall that would fill its pipe shows a slip in one of the two, or in a unit."""

    def read(row: Sequence[str]) -> float | None:
        thickness: float | None = wall.read(row)
        outer = _attempt(lambda _: diameter.read(row), "")
        if thickness and isinstance(outer, float) and 2 * thickness >= outer:
            raise CellError(text("read-cells.wall-too-thick", wall=thickness, diameter=outer))
        return thickness

    quick = f"CASE WHEN 2 * ({wall.quick}) >= ({diameter.quick}) THEN NULL ELSE {wall.quick} END"
    return replace(wall, read=read, quick=quick)


def _listed(sample: FirstRows, column: int, parse: Parse, otherwise: str) -> str:
    """SQL that knows the value of each of the sample's first few spellings."""
    cell = sample.table.grid.text(column)
    spellings = list(dict.fromkeys(row[column] for row in sample.rows if row[column]))[:_MOST_LISTED]
    values = {spelling: _attempt(parse, sample.text(spelling)) for spelling in spellings}
    branches = [
        f"WHEN {cell} = {literal(spelling)} THEN {literal(value)}"
        for spelling, value in values.items()
        if isinstance(value, str | bool)
    ]
    return f"CASE {' '.join(branches)} ELSE {otherwise} END" if branches else otherwise


def _attempt(parse: Parse, cell: str) -> object:
    try:
        return parse(cell)
    except CellError as fault:
        return fault
