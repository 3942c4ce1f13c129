"""What calamine does not report: percent and zero-padded formats, errors, the epoch, ods merges.

A carbon content shown as 0.12% is stored as 0.0012, and a certificate shown as 001 is stored as 1.
"""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import IO, Literal
from xml.etree import ElementTree

from reldb.read.formats import limits

Span = tuple[tuple[int, int], tuple[int, int]]
Formatter = Callable[[object], str | None]

_PLACE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_UNCALCULATED = rb"[^>]*><f(?:[^>]*/>|[^>]*>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"


@dataclass
class Markup:
    epoch: Literal[1900, 1904] = 1900
    # By row and column from 0: how the user sees a cell's value.
    shown: dict[tuple[int, int], Formatter] = field(default_factory=dict)
    merged: list[Span] = field(default_factory=list)


def xlsx_markup(path: Path, sheet: str) -> Markup:
    with zipfile.ZipFile(path) as archive:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        is_1904 = any(item.get("date1904") in ("1", "true") for item in book.iterfind("{*}workbookPr"))
        markup = Markup(1904 if is_1904 else 1900)
        styles = _significant_styles(archive)
        with archive.open(_sheet_part(archive, book, sheet)) as part:
            widest = 26
            for rows in _whole_rows(part):
                widest = max([widest, *map(_column, set(re.findall(rb'<c r="([A-Z]{2,})', rows)))])
                if last := _PLACE.search(rows, max(rows.rfind(b"<c "), 0)):
                    limits.check_sheet(int(last[2]), widest)
                markup.shown.update(_special_cells(rows, styles))
    return markup


def _sheet_part(archive: zipfile.ZipFile, book: ElementTree.Element, sheet: str) -> str:
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    entry = {item.get("name"): item for item in book.iterfind("{*}sheets/{*}sheet")}[sheet]
    target = targets[next((value for key, value in entry.items() if key.endswith("}id")), None)]
    name = target[1:] if target.startswith("/") else f"xl/{target}"
    return {part.lower(): part for part in archive.namelist()}[name.lower()]


def _significant_styles(archive: zipfile.ZipFile) -> dict[bytes, Formatter]:
    if "xl/styles.xml" not in archive.namelist():
        return {}
    root = ElementTree.fromstring(archive.read("xl/styles.xml"))
    codes: dict[str | None, str] = {"9": "0%", "10": "0.00%"}
    codes |= {item.get("numFmtId"): item.get("formatCode", "") for item in root.iterfind("{*}numFmts/*")}
    shows = (_formatter_of(codes.get(style.get("numFmtId"), "")) for style in root.iterfind("{*}cellXfs/*"))
    return {b"%d" % number: show for number, show in enumerate(shows) if show}


def _formatter_of(code: str) -> Formatter | None:
    """How a number format changes what a cell means, if it does."""
    code = re.sub(r'"[^"]*"|[\\_*].', "", code)
    if "%" in code:
        return _percent
    return partial(_padded, len(code)) if re.fullmatch("00+", code) else None


def _whole_rows(part: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while block := part.read(1 << 22):
        rows, end, rest = (rest + block).rpartition(b"</row>")
        rest = rest[-limits.ROW_BYTES :]
        yield rows + end


def _special_cells(
    rows: bytes, styles: dict[bytes, Formatter]
) -> Iterator[tuple[tuple[int, int], Formatter]]:
    searches: list[tuple[bytes, Formatter]] = [
        (rb'[^>]*\bs="%b"[^>]*>' % key, show) for key, show in styles.items()
    ]
    if b't="e"' in rows:
        searches.append((rb'[^>]*\bt="e"[^>]*>', _always("#ERROR!")))
        searches.append((rb'[^>]*\bt="e"[^>]*>(?:<f[^>]*/>|<f[^<]*</f>)?<v>#N/A', _always("#N/A")))
    if b"<f" in rows:
        # A formula that was never calculated has no value, which is not the same as an empty cell.
        searches.append((rb'(?![^>]*\bt="str")' + _UNCALCULATED, _always("#UNCALCULATED!")))
    for search, show in searches:
        for cell in re.finditer(rb"<c " + search, rows):
            if place := _PLACE.search(cell[0]):
                yield (int(place[2]) - 1, _column(place[1]) - 1), show


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _percent(value: object) -> str | None:
    return f"{value * 100:.15g}%" if isinstance(value, int | float) else None


def _padded(digits: int, value: object) -> str | None:
    return f"{value:0{digits}.0f}" if isinstance(value, int | float) and value % 1 == 0 else None


def xls_markup(path: Path, sheet: str) -> Markup:
    import xlrd

    settings = {"formatting_info": True, "on_demand": True, "ragged_rows": True}
    try:
        with xlrd.open_workbook(path, io.StringIO(), ignore_workbook_corruption=True, **settings) as book:
            cells = book.sheet_by_name(sheet)
    except Exception as error:
        # On a damaged file xlrd can raise any exception, including AssertionError.
        raise ValueError(error) from error
    markup = Markup(1904 if book.datemode else 1900)
    codes = {key: entry.format_str or "" for key, entry in book.format_map.items()}
    styles = {style.xf_index: _formatter_of(codes.get(style.format_key, "")) for style in book.xf_list}
    for row in range(cells.nrows):
        for column, cell in enumerate(cells.row(row)):
            if cell.ctype == xlrd.XL_CELL_ERROR:
                markup.shown[row, column] = _always(xlrd.error_text_from_code.get(cell.value, "#ERROR!"))
            elif cell.ctype == xlrd.XL_CELL_NUMBER and (show := styles.get(cell.xf_index)):
                markup.shown[row, column] = show
    return markup


def _always(text: str) -> Formatter:
    return lambda _: text


def ods_markup(path: Path, sheet: str) -> Markup:
    markup = Markup()
    row, inside = 0, False
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as part:
        for event, element in ElementTree.iterparse(part, ("start", "end")):
            if element.tag == f"{_TABLE}null-date" and element.get(f"{_TABLE}date-value", "")[:4] == "1904":
                markup.epoch = 1904
            elif element.tag == f"{_TABLE}table" and event == "start":
                inside = element.get(f"{_TABLE}name") == sheet
            elif element.tag == f"{_TABLE}table-row" and event == "end":
                if inside:
                    row += _mark_ods_row(element, row, markup)
                element.clear()
    return markup


def _mark_ods_row(cells: ElementTree.Element, row: int, markup: Markup) -> int:
    """Records the row's merges and formatted cells, and returns how many times the row repeats."""
    rows, column = _count(cells, "number-rows-repeated"), 0
    for cell in cells:
        columns = _count(cell, "number-columns-repeated")
        down, across = _count(cell, "number-rows-spanned"), _count(cell, "number-columns-spanned")
        if down * across > 1:
            markup.merged.append(((row, column), (row + down - 1, column + across - 1)))
        is_error = any(key.endswith("}value-type") and value == "error" for key, value in cell.items())
        text, held = "".join(cell.itertext()), cell.get(f"{_OFFICE}value-type")
        if is_error or held == "percentage" or (held == "float" and re.fullmatch(r"0\d+", text)):
            limits.check_sheet(row + rows, column + columns)
            show = _percent if held == "percentage" else _always(text)
            markup.shown |= {(row + i, column + j): show for i in range(rows) for j in range(columns)}
        column += columns
    return rows


def _count(element: ElementTree.Element, attribute: str) -> int:
    return int(element.get(_TABLE + attribute, 1))
