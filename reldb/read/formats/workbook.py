"""Sheets of xlsx, xls and ods workbooks, as rows of text with merged cells filled."""

import datetime as dt
import re
import zipfile
import zlib
from collections.abc import Iterable
from pathlib import Path
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from reldb.errors import ReldbError, suggest
from reldb.read.formats import limits
from reldb.read.formats.grid import Grid, MemoryGrid
from reldb.read.formats.markup import Markup, Span, ods_markup, xls_markup, xlsx_markup

_MARKUPS = {"xlsx": xlsx_markup, "xls": xls_markup, "ods": ods_markup}


def workbook_grids(path: Path, sheet: str | None, scratch: Path) -> list[Grid]:
    """The named sheet, or else every visible one."""
    try:
        form = _form(path)
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            return [_grid(book, name, path, form, scratch) for name in _sheet_names(book, sheet)]
    except (CalamineError, zipfile.BadZipFile, zlib.error, ParseError, KeyError, EOFError, ValueError):
        raise ReldbError("read-file.damaged-workbook") from None
    except BaseException as error:
        # A Rust panic is not an Exception, and its class cannot be imported.
        if type(error).__name__ == "PanicException":
            raise ReldbError("read-file.damaged-workbook") from None
        raise


def _form(path: Path) -> str:
    with path.open("rb") as file:
        if file.read(2) != b"PK":
            return "xls"
    with zipfile.ZipFile(path) as archive:
        names, size = archive.namelist(), sum(part.file_size for part in archive.infolist())
    forms = {"xl/workbook.xml": "xlsx", "xl/workbook.bin": "xlsb", "content.xml": "ods"}
    if not (form := next((forms[name] for name in names if name in forms), None)):
        raise ReldbError("read-file.zip")
    if size > limits.UNPACKED_WORKBOOK_BYTES:
        raise ReldbError("read-file.large-workbook", size=size, limit=limits.UNPACKED_WORKBOOK_BYTES)
    return form


def _sheet_names(book: CalamineWorkbook, wanted: str | None) -> list[str]:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if wanted is None:
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or names
    if found := [name for name in names if name.strip().casefold() == wanted.strip().casefold()]:
        return found[:1]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return [names[int(wanted) - 1]]
    raise ReldbError("read-file.no-sheet", name=wanted, cure=suggest(wanted, names))


def _grid(book: CalamineWorkbook, name: str, path: Path, form: str, scratch: Path) -> Grid:
    markup = _MARKUPS[form](path, name) if form in _MARKUPS else Markup()
    sheet = book.get_sheet_by_name(name)
    rows = _rows(sheet, markup)
    _fill_merged(rows, [*(sheet.merged_cell_ranges or ()), *markup.merged])
    return MemoryGrid(format=form, scratch=scratch, sheet=name, epoch=markup.epoch, cells=rows)


def _rows(sheet: CalamineSheet, markup: Markup) -> list[list[str]]:
    if sheet.end is None:
        return []
    limits.check_sheet(sheet.end[0] + 1, sheet.end[1] + 1)
    values = sheet.to_python(skip_empty_area=False)
    rows = [list(map(_text, row)) for row in values]
    for (row, column), show in markup.shown.items():
        if row < len(rows) and column < len(rows[row]):
            rows[row][column] = show(values[row][column]) or rows[row][column]
    for number, cells in enumerate(rows, 1):
        limits.check_cells(cells, number)
    return rows


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, dt.timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    # Calamine leaves an ods duration of a day or more as it is written.
    if isinstance(value, str) and value.startswith("PT"):
        return re.sub(r"^PT(\d+)H(\d\d)M(\d\d)S$", r"\1:\2:\3", value)
    return str(value)


def _fill_merged(rows: list[list[str]], spans: Iterable[Span]) -> None:
    for (top, left), (bottom, right) in spans:
        if top >= len(rows) or left >= len(rows[top]):
            continue
        # A title or note that is merged across an otherwise empty row stays one cell.
        if right > left and sum(map(bool, rows[top])) == 1:
            continue
        for row in rows[top : bottom + 1]:
            row[left : right + 1] = [rows[top][left]] * len(row[left : right + 1])
