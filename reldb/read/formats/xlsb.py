"""The markup of an xlsb sheet, from the records of [MS-XLSB]."""

import zipfile
from collections.abc import Iterator
from pathlib import Path
from struct import iter_unpack, unpack_from

from reldb.read.formats import limits
from reldb.read.formats.markup import (
    Font,
    Markup,
    Run,
    Style,
    always,
    formatter_of,
    linked_part,
    optional_part,
    split_runs,
)

_ROW, _STRING, _FONT, _FORMAT, _STYLE, _CELL_STYLES = 0, 19, 43, 44, 47, 617
_BOOK_PROPERTIES, _SHEET, _CALCULATION, _MERGE = 153, 156, 157, 176
_VALUES, _FORMULAS, _ERRORS, _SHARED_STRING = range(2, 12), range(8, 12), (3, 11), 7
_HIDDEN, _STRUCK, _NOT_AVAILABLE = 0x1000, 0x08, 0x2A


def xlsb_markup(path: Path, sheet: str) -> Markup:
    markup, links, is_unverified = Markup(), {}, False
    with zipfile.ZipFile(path) as archive:
        for kind, record in _records(archive.read("xl/workbook.bin")):
            if kind == _BOOK_PROPERTIES and record[0] & 1:
                markup.epoch = 1904
            elif kind == _CALCULATION:
                is_unverified = bool(record[24] & 1)
            elif kind == _SHEET:
                link, end = _string(record, 8)
                links[_string(record, end)[0]] = link
        fonts, styles = _styles(optional_part(archive, "xl/styles.bin"))
        strings = dict(_rich_strings(optional_part(archive, "xl/sharedStrings.bin"), fonts))
        cells = archive.read(linked_part(archive, "workbook.bin", links[sheet]))
    _mark_cells(markup, cells, styles, strings, is_unverified=is_unverified)
    return markup


def _mark_cells(
    markup: Markup,
    cells: bytes,
    styles: dict[int, Style],
    strings: dict[int, list[Run]],
    *,
    is_unverified: bool,
) -> None:
    row = last_row = last_column = 0
    for kind, record in _records(cells):
        if kind in _VALUES:
            column, style = unpack_from("<IH", record)
            last_row, last_column = max(last_row, row), max(last_column, column)
            if style in styles:
                markup.add_style((row, column), styles[style])
            if kind in _ERRORS:
                markup.shown[row, column] = always("#N/A" if record[8] == _NOT_AVAILABLE else "#ERROR!")
            elif kind == _SHARED_STRING and (runs := strings.get(unpack_from("<I", record, 8)[0])):
                markup.runs[row, column] = runs
            if is_unverified and kind in _FORMULAS:
                markup.unverified.add((row, column))
        elif kind == _ROW:
            row, _, _, flags = unpack_from("<IIHH", record)
            if flags & _HIDDEN:
                markup.hidden_rows.add(row)
        elif kind == _MERGE:
            top, bottom, left, right = unpack_from("<4I", record)
            markup.merged.append(((top, left), (bottom, right)))
    limits.check_sheet(last_row + 1, last_column + 1)


def _styles(part: bytes) -> tuple[list[Font], dict[int, Style]]:
    fonts: list[Font] = []
    styles: list[Style] = []
    codes = {}
    for kind, record in _records(part):
        if kind == _FONT:
            _, flags, _, script = unpack_from("<4H", record)
            fonts.append(Font(bool(flags & _STRUCK), script == 1))
        elif kind == _FORMAT:
            codes[unpack_from("<H", record)[0]] = _string(record, 2)[0]
        elif kind == _CELL_STYLES:
            # The records before this one are of named styles, which cells do not refer to.
            styles.clear()
        elif kind == _STYLE:
            _, code, font = unpack_from("<3H", record)
            styles.append(Style(formatter_of(code, codes), fonts[font] if font < len(fonts) else Font()))
    return fonts, {number: style for number, style in enumerate(styles) if style.matters}


def _rich_strings(part: bytes, fonts: list[Font]) -> Iterator[tuple[int, list[Run]]]:
    for number, record in enumerate(record for kind, record in _records(part) if kind == _STRING):
        if record[0] & 1:
            text, end = _string(record, 1)
            starts = iter_unpack("<HH", record[end + 4 :][: 4 * unpack_from("<I", record, end)[0]])
            yield number, split_runs(text, [(start, fonts[font]) for start, font in starts])


def _string(record: bytes, start: int) -> tuple[str, int]:
    """The text, and where it ends."""
    end = start + 4 + 2 * max(unpack_from("<i", record, start)[0], 0)
    return record[start + 4 : end].decode("utf-16-le", "replace"), end


def _records(part: bytes) -> Iterator[tuple[int, bytes]]:
    start = 0
    while start < len(part):
        kind, start = _number(part, start)
        size, start = _number(part, start)
        yield kind, part[start : start + size]
        start += size


def _number(part: bytes, start: int) -> tuple[int, int]:
    """A number of up to four bytes with seven bits in each, and where it ends."""
    number = 0
    for place in range(4):
        number |= (part[start + place] & 0x7F) << 7 * place
        if part[start + place] < 0x80:
            break
    return number, start + place + 1
