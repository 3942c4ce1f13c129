"""Opening xlsx, xlsb, xls and ods workbooks, and choosing their sheets."""

import struct
import zipfile
import zlib
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from reldb.errors import ReldbError, suggest
from reldb.read.formats import limits
from reldb.read.formats.grid import Grid
from reldb.read.formats.ods import ods_markup
from reldb.read.formats.sheet import sheet_grid
from reldb.read.formats.xls import xls_markup
from reldb.read.formats.xlsb import xlsb_markup
from reldb.read.formats.xlsx import xlsx_markup

_MARKUPS = {"xlsx": xlsx_markup, "xlsb": xlsb_markup, "xls": xls_markup, "ods": ods_markup}
_DAMAGE = (
    CalamineError,
    zipfile.BadZipFile,
    zlib.error,
    struct.error,
    ParseError,
    LookupError,
    EOFError,
    OSError,
    ValueError,
    RecursionError,
)


def workbook_grids(path: Path, sheet: str | None, scratch: Path) -> list[Grid]:
    """The named sheet, or else every visible one."""
    try:
        form = _form(path)
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            return [_grid(book, name, path, form, scratch) for name in _sheet_names(book, sheet)]
    except _DAMAGE:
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
    markup = _MARKUPS[form](path, name)
    sheet = book.get_sheet_by_name(name)
    markup.merged = markup.merged or list(sheet.merged_cell_ranges or ())
    if sheet.end is not None:
        limits.check_sheet(sheet.end[0] + 1, sheet.end[1] + 1)
    values: list[Any] = sheet.to_python(skip_empty_area=False) if sheet.end else []
    return sheet_grid(values, markup, form, name, scratch)
