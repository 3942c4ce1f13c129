"""The markup of an xls sheet, from xlrd and from the records of [MS-XLS] that xlrd passes over."""

import io
import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from reldb.read.formats.markup import Font, Markup, Place, Style, always, formatter_of, split_runs

_FORMULA, _END, _RECALC_ID = 0x06, 0x0A, 0x1C1


def xls_markup(path: Path, sheet: str) -> Markup:
    import xlrd

    settings = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
    try:
        with xlrd.open_workbook(path, io.StringIO(), ignore_workbook_corruption=True, **settings) as book:
            cells = book.sheet_by_name(sheet)
            markup = Markup(1904 if book.datemode else 1900, unverified=_unverified(book, cells.number))
    except Exception as error:
        # On a damaged file xlrd can raise any exception, including AssertionError.
        raise ValueError(error) from error
    codes = {key: entry.format_str for key, entry in book.format_map.items()}
    fonts = {font.font_index: Font(bool(font.struck_out), font.escapement == 1) for font in book.font_list}
    styles = {
        style.xf_index: Style(formatter_of(style.format_key, codes), fonts.get(style.font_index, Font()))
        for style in book.xf_list
    }
    styles = {number: style for number, style in styles.items() if style.matters}
    for row in range(cells.nrows):
        for column, cell in enumerate(cells.row(row)):
            if cell.xf_index in styles:
                markup.add_style((row, column), styles[cell.xf_index])
            if cell.ctype == xlrd.XL_CELL_ERROR:
                markup.shown[row, column] = always(xlrd.error_text_from_code.get(cell.value, "#ERROR!"))
    for place, starts in cells.rich_text_runlist_map.items():
        fonts_at = [(start, fonts.get(font, Font())) for start, font in starts]
        markup.runs[place] = split_runs(cells.cell_value(*place), fonts_at)
    markup.hidden_rows = {row for row, info in cells.rowinfo_map.items() if info.hidden or not info.height}
    return markup


def _unverified(book: Any, sheet: int) -> set[Place]:
    """Excel and LibreOffice record which engine calculated the workbook. Libraries that write xls do not."""
    if book.biff_version < 80 or any(kind == _RECALC_ID for kind, _ in _records(book.mem, book.base)):
        return set()
    records = _records(book.mem, book._sh_abs_posn[sheet])
    return {struct.unpack_from("<HH", book.mem, start) for kind, start in records if kind == _FORMULA}


def _records(stream: bytes, start: int) -> Iterator[tuple[int, int]]:
    """The type of each record of a substream, and where its content starts."""
    while start + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, start)
        if kind == _END:
            return
        yield kind, start + 4
        start += 4 + size
