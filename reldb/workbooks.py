"""Writing xlsx workbooks in which text stays text."""

import datetime as dt
import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from reldb.errors import ReldbError

MOST_ROWS = 1_048_575
_LONGEST_TEXT = 32_767
_EARLIEST_DATE = dt.date(1900, 3, 1)  # Excel has no earlier dates that all readers agree on


@contextmanager
def new_workbook(target: Path | IO[bytes]) -> Iterator[Any]:
    book = xlsxwriter.Workbook(target, {"constant_memory": True})
    try:
        yield book
    finally:
        try:
            book.close()
        except FileCreateError as fault:
            raise fault.args[0] from None


def add_table(book: Any, name: str, headers: Sequence[str], rows: Iterable[Sequence[Any]]) -> Any:
    """A sheet with a bold, frozen header. A string never becomes a formula, a link or a number."""
    sheet = book.add_worksheet(name)
    bold = book.add_format({"bold": True, "bottom": 1})
    formats = {
        dt.date: book.add_format({"num_format": "yyyy-mm-dd"}),
        dt.datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"}),
    }
    sheet.freeze_panes(1, 0)
    for column, header in enumerate(headers):
        sheet.set_column(column, column, min(max(len(header) + 3, 19), 40))
        sheet.write_string(0, column, header, bold)
    for number, row in enumerate(rows, 1):
        if number > MOST_ROWS:
            raise ReldbError("data.workbook.full", most=MOST_ROWS)
        for column, value in enumerate(row):
            if value is not None:
                _write_cell(sheet, (number, column), value, formats)
    return sheet


def _write_cell(sheet: Any, at: tuple[int, int], value: Any, formats: dict[type[dt.date], Any]) -> None:
    if isinstance(value, bool):
        sheet.write_boolean(*at, value)
    elif isinstance(value, int | float) and math.isfinite(value):
        sheet.write_number(*at, value)
    elif type(value) in formats and _fits_excel(value):
        sheet.write_datetime(*at, value, formats[type(value)])
    elif len(string := str(value)) > _LONGEST_TEXT:
        raise ReldbError("data.workbook.long-text", row=at[0] + 1)
    elif string.startswith("<r>") and string.endswith("</r>"):
        # write_string would put this into the file as raw XML.
        sheet.write_rich_string(*at, string[:1], string[1:2], string[2:])
    else:
        sheet.write_string(*at, string)


def _fits_excel(value: dt.date) -> bool:
    whole_seconds = not getattr(value, "microsecond", 0)
    return whole_seconds and value.toordinal() >= _EARLIEST_DATE.toordinal()
