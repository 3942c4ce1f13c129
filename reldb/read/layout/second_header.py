"""A second header among a table's rows, as when two exports are joined. The rows below it mean other things."""

import re
from collections.abc import Sequence
from functools import cached_property, lru_cache

from reldb.errors import ReldbError
from reldb.kinds import Kind
from reldb.read.layout.first_rows import FirstRows, is_note, is_total
from reldb.read.layout.header_row import is_value
from reldb.read.layout.headers import MatchLevel, match_header
from reldb.read.values.cells import first_few, fold, is_gap
from reldb.read.values.units import find_unit

# A quick test for a number or a date.
_DIGITS_AT_ENDS = re.compile(r"\d(?:.*\d)?")


class HeaderCheck:
    def __init__(self, kind: Kind, first_rows: FirstRows) -> None:
        self._kind, self._first_rows, self._table = kind, first_rows, first_rows.table
        self._own_names = {_name(part) for parts in self._table.parts for part in parts} - {""}
        self._is_name = lru_cache(10_000)(self._names_column)

    def check_first_rows(self) -> None:
        """Runs before the columns are examined, since the rows below a second header would mislead that."""
        table = self._table
        for number, row in enumerate(table.grid.head[table.body :], table.body + 1):
            if not any(map(_DIGITS_AT_ENDS.fullmatch, row)):
                self.check(number, list(map(self._first_rows.text, row)))
        # The header that was found may be the second. A table of other things above it is only a title.
        needed = {name for name in self._fields(table.headers) if self._kind.fields[name].required}
        records = table.records_above()
        for number, row in enumerate(table.grid.head[: records[-1] - 1] if records and needed else (), 1):
            cells = list(map(self._first_rows.text, row))
            if self._is_header(cells) and needed <= self._fields(cells):
                raise _refusal(number, table.top + 1, table.named_headers)

    def check(self, number: int, cells: Sequence[str]) -> None:
        if self._is_header(cells) and not self._first_rows.repeats_heading(cells):
            raise _refusal(self._table.top + 1, number, cells)

    def _is_header(self, cells: Sequence[str]) -> bool:
        # A column may be named by a number, such as a year.
        filled = {
            n: cell
            for n, cell in enumerate(cells)
            if cell and not (cell.isdigit() and cell in self._own_names)
        }
        if not filled or any(map(is_value, filled.values())):
            return False
        names = {cell for cell in filled.values() if self._is_name(cell)}
        if len(names) > max(1, len(filled) / 2):
            return True
        first = next(iter(filled.values()))
        if is_note(first) or is_total(first):
            return False
        # One name is enough where a number or a date belongs, and so is a unit where the header has one.
        misplaced = {n: filled[n] for n in self._value_columns & filled.keys() if not is_gap(filled[n])}
        if any(_is_unit(cell) and self._has_unit_cell(column) for column, cell in misplaced.items()):
            return True
        return len(filled) >= min(2, len(self._table.parts)) and not names.isdisjoint(misplaced.values())

    def _names_column(self, cell: str) -> bool:
        if _name(cell) in self._own_names:
            return not cell.endswith(":")
        match = None if cell[-1] in ":0123456789" or len(cell) < 3 else match_header(self._kind, (cell,))
        return match is not None and (match.level < MatchLevel.VAGUE or match.unit is not None)

    def _fields(self, cells: Sequence[str]) -> set[str]:
        matches = (match_header(self._kind, (cell,)) for cell in cells if cell)
        return {match.field for match in matches if match} & self._kind.fields.keys()

    def _has_unit_cell(self, column: int) -> bool:
        return any(map(_is_unit, self._table.parts[column][1:]))

    @cached_property
    def _value_columns(self) -> set[int]:
        """The columns that hold mostly numbers or dates."""
        columns = (self._first_rows.column(column)[:50] for column in range(len(self._table.parts)))
        return {column for column, cells in enumerate(columns) if 2 * sum(map(is_value, cells)) > len(cells)}


def _name(header: str) -> str:
    """The header without its unit or remark."""
    return fold(re.split(r", | ?[(\[]", header)[0])


def _is_unit(cell: str) -> bool:
    return find_unit(cell.strip("()[]") or "?") is not None


def _refusal(first: int, second: int, cells: Sequence[str]) -> ReldbError:
    headers = first_few(filter(None, cells))
    return ReldbError("read-file.second-header", first=first, second=second, headers=headers)
