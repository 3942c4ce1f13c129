"""What a sheet's cells mean once each column's field is known: merges, struck-out cells, formulas, numbers."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from itertools import groupby

from reldb.errors import ReldbError
from reldb.kinds import Field, Kind
from reldb.read.formats.markup import Place
from reldb.read.formats.sheet import SheetGrid, number_text, places_in
from reldb.read.layout.columns import ColumnChoice
from reldb.read.layout.first_rows import is_note, is_total, label_of
from reldb.read.layout.header_row import Table
from reldb.read.layout.headers import targets
from reldb.read.layout.swapped_dates import check_swapped_dates
from reldb.read.values.cells import clean, first_few
from reldb.results import Notice, notice
from reldb.wording import shorten, text

_AMOUNT = re.compile(r"\W{0,3}\d")
_LIKE_THOUSANDS = re.compile(r"^-?[1-9]\d{0,2}\.\d{3}(?!\d)")
_MOST_LISTED = 30


def as_shown(
    table: Table, fields: Mapping[int, Field], *, identity: Collection[str] = (), mend_dates: bool = False
) -> Table:
    """The table with its cells as a reader of the sheet takes them. `fields` are those of its columns.

    Rows that agree in the fields of `identity` are one record.
    """
    if not isinstance(table.grid, SheetGrid):
        return table
    # The copy shares the cells, which are changed in place, and has cached none of them.
    grid = replace(table.grid, text_cells={})
    sheet = _Sheet(table, grid, fields)
    warnings = [*sheet.check_formulas(), *sheet.hidden_rows(), *sheet.empty_struck_cells()]
    sheet.drop_footnote_marks()
    sheet.count_merged_once([column for column, field in fields.items() if field.name in identity])
    sheet.tell_numbers_from_text()
    dated = [column for column, field in fields.items() if field.type in ("date", "timestamp")]
    grid.warnings = [*grid.warnings, *warnings, *check_swapped_dates(table, grid, dated, mend=mend_dates)]
    return replace(table, grid=grid)


def as_chosen(
    kind: Kind, table: Table, chosen: Mapping[str, list[ColumnChoice]], *, mend_dates: bool
) -> Table:
    """`as_shown` for the columns chosen for a kind's fields."""
    fields = targets(kind) | {"day": Field("day", "date", required=True)}
    choices = [(fields[name], choice) for name, found in chosen.items() for choice in found]
    own_times = {choice.time: fields["day"] for _, choice in choices if choice.time is not None}
    columns = own_times | {choice.column: field for field, choice in choices}
    identity = (*kind.identity, "day") if kind.has_unique_identity else ()
    return as_shown(table, columns, identity=identity, mend_dates=mend_dates)


class _Sheet:
    def __init__(self, table: Table, grid: SheetGrid, fields: Mapping[int, Field]) -> None:
        self._table, self._grid, self._cells, self._fields = table, grid, grid.cells, fields

    def check_formulas(self) -> Iterator[Notice]:
        table, cure = self._table, text("read-workbook.calculate")
        places = self._in_records(self._grid.uncalculated)
        needed = [place for place in self._grid.uncalculated if table.top <= place[0] < table.body]
        if needed := needed + [place for place in places if place[1] in self._fields]:
            row, column = min(needed)
            place = {"row": row + 1, "header": table.headers[column]}
            raise ReldbError("read-workbook.uncalculated", n=len(needed), cure=cure, **place)
        if places:
            headers = first_few(table.headers[n] for n in sorted({column for _, column in places}))
            yield notice("read-workbook.column-not-read.formulas", headers=headers, cure=cure)
        if rows := {row for row, n in self._in_records(self._grid.doubtful_zeros) if n in self._fields}:
            yield notice(
                "read-workbook.implausible-value.formulas", n=len(rows), rows=_listed(rows), cure=cure
            )

    def hidden_rows(self) -> Iterator[Notice]:
        if rows := list(filter(self._is_record, self._grid.hidden_rows)):
            yield notice("read-workbook.hidden-rows", n=len(rows), rows=_listed(rows))

    def empty_struck_cells(self) -> Iterator[Notice]:
        """A row is struck out if most of its cells are, or one that the record cannot do without."""
        places = self._in_records(self._grid.struck)
        counts = Counter(row for row, _ in places)
        rows = {row for row, count in counts.items() if 2 * count > sum(map(bool, self._cells[row]))}
        rows |= {row for row, column in places if self._is_needed(column)}
        if rows:
            yield notice("read-workbook.struck-out", n=len(rows), rows=_listed(rows))
        lone = [(row, column) for row, column in places if row not in rows and column in self._fields]
        for row, column in lone:
            self._cells[row][column] = ""
        changed = [*lone, *self._in_records(self._grid.corrected)]
        for column in sorted({column for _, column in changed}):
            rows = {row for row, other in changed if other == column}
            header = self._table.headers[column]
            yield notice("read-workbook.struck-out.cells", n=len(rows), rows=_listed(rows), header=header)

    def drop_footnote_marks(self) -> None:
        for row, column in self._in_records(self._grid.superscripts):
            parts, field = self._grid.superscripts[row, column], self._fields.get(column)
            if not field or not self._cells[row][column] or field.type == "text":
                continue
            is_number = field.type in ("number", "integer")
            self._cells[row][column] = number_text(part for part in parts if is_number or not part[1])

    def count_merged_once(self, identity: list[int]) -> None:
        """A measurement stays in the first row of its merged cell, and in the first column that is read."""
        spans = [places_in(span) for span in self._grid.merged if span[0][0] >= self._table.body]
        # A row that only continues merged cells is part of the row above.
        continued = Counter(
            row
            for places in spans
            for row, column in places
            if row > places[0][0] and self._cells[row][column]
        )
        for row, count in continued.items():
            if count == sum(map(bool, self._cells[row])):
                self._cells[row] = [""] * len(self._cells[row])
        for places in spans:
            first, *copies = [place for place in places if place[1] in self._fields] or places[:1]
            if not copies or not _AMOUNT.match(self._cells[first[0]][first[1]]):
                continue
            name = [self._cells[first[0]][column] for column in identity]
            for row, column in copies:
                # The store keeps one of a record's rows, if they have the same values.
                if name and column == first[1] and name == [self._cells[row][n] for n in identity]:
                    continue
                if self._cells[row][column] and (self._fields[column].once or self._fields[first[1]].once):
                    self._empty_copy(first, (row, column))

    def _empty_copy(self, first: Place, copy: Place) -> None:
        (row, column), parts = copy, self._table.parts
        # A header that is merged over the same columns makes them one column.
        is_one_cell = column != first[1] and parts[column] == parts[first[1]]
        if self._is_needed(column) and not is_one_cell and self._is_record(row):
            raise ReldbError(
                "read-workbook.merged",
                value=shorten(self._cells[row][column]),
                first_row=first[0] + 1,
                first_header=self._table.headers[first[1]],
                row=row + 1,
                header=self._table.headers[column],
            )
        self._cells[row][column] = ""

    def tell_numbers_from_text(self) -> None:
        """Where text such as 74.000 may be thousands, the number 74.125 is spelt 74.1250, which cannot be."""
        values, rows = self._grid.values, range(self._table.body, len(self._cells))
        for column in (n for n, field in self._fields.items() if field.type in ("number", "integer")):
            typed = [row for row in rows if isinstance(values[row][column], str)]
            pointed = [
                self._cells[row][column] for row in typed if re.search(r"\.\d", self._cells[row][column])
            ]
            if not pointed:
                continue
            self._grid.text_cells[column] = list(dict.fromkeys(map(clean, pointed)))
            for row in set(rows).difference(typed):
                self._cells[row][column] = _LIKE_THOUSANDS.sub(r"\g<0>0", self._cells[row][column])

    def _is_needed(self, column: int) -> bool:
        field = self._fields.get(column)
        return field is not None and (field.required or field.default is not None)

    def _in_records(self, places: Collection[Place]) -> list[Place]:
        rows = set(filter(self._is_record, {row for row, _ in places}))
        return [place for place in places if place[0] in rows]

    def _is_record(self, row: int) -> bool:
        if not self._table.body <= row < len(self._cells):
            return False
        filled = list(filter(None, map(clean, self._cells[row])))
        # "Total" is also an oil company, so a row that has a date is a record.
        is_dated = any(
            field.type in ("date", "timestamp") and self._cells[row][column][:1].isdigit()
            for column, field in self._fields.items()
        )
        return is_dated or (bool(filled) and not is_total(label_of(filled)) and not is_note(filled[0]))


def _listed(rows: Collection[int]) -> str:
    """Rows as a spreadsheet numbers them. Many are given as ranges."""
    numbers = sorted(row + 1 for row in rows)
    items = list(map(str, numbers))
    if len(items) > _MOST_LISTED:
        runs = ([n for _, n in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
        items = [f"{run[0]}–{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(items[:_MOST_LISTED]) + (", …" if len(items) > _MOST_LISTED else "")
