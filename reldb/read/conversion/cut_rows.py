"""Whether a row that the text file marked as short or cut off is a bad row."""

from functools import cached_property

from reldb.read.conversion.plan import Plan
from reldb.read.formats.short_rows import CELL, CUT, MANY_ROWS, usual_length
from reldb.wording import Text, text


class CutRows:
    """A program writes a log, so its rows are all alike. A hand-typed table may leave out empty last cells."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._table = plan, plan.table
        self._width = max((number for number, parts in enumerate(plan.table.parts, 1) if parts), default=0)
        self._used = {
            column for record in plan.records for reader in record.values() for column in reader.columns
        }
        # The numbers of the marked rows that are loaded with a warning.
        self.short: set[int] = set()
        self.cut_off: int | None = None

    def fault(self, number: int, mark: str) -> tuple[int, Text] | None:
        """The row's last column and what is wrong with the row, if it is a bad row."""
        length, is_cut = mark.count(CELL), CUT in mark
        if 0 < length < self._width:
            if self._are_others_full(is_last=is_cut):
                return length - 1, text("read-cells.short-row")
            self.short.add(number)
        elif is_cut and length - 1 in self._used:
            if self._plan.kind.is_log:
                return length - 1, text("read-cells.cut-off")
            self.cut_off = number
        return None

    def _are_others_full(self, *, is_last: bool) -> bool:
        short, unfilled, rows = self._counts
        if self._plan.kind.is_log:
            return short <= min(max(2, rows / 10), rows / 2)
        return unfilled <= rows / MANY_ROWS or (is_last and short <= 1 < rows - short)

    @cached_property
    def _counts(self) -> tuple[int, int, int]:
        """Of the first rows: those that are short, those with nothing in the last column, and all."""
        grid, rows = self._table.grid, self._plan.first_rows.rows
        lengths = [len(row) for row in grid.ragged_head[self._table.body :] if sum(map(bool, row)) > 1]
        usual = min(self._width, usual_length(grid.ragged_head))
        return (
            sum(length < usual for length in lengths),
            sum(not row[self._width - 1] for row in rows),
            len(rows),
        )
