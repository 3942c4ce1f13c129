"""The markup of an ods sheet."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, fromstring, iterparse

from reldb.read.formats import limits
from reldb.read.formats.markup import Font, Markup, Run, Style, always, optional_part, percent

_TABLE, _OFFICE, _STYLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("table", "office", "style", "text")
)
_SPREADSHEET_PROGRAMS = re.compile(rb"generator>[^<]*(?:Office|Gnumeric|Calligra)", re.IGNORECASE)
# The most rows that a spreadsheet has. A repeated row may claim any number.
_MOST_ROWS = 1 << 20


def ods_markup(path: Path, sheet: str) -> Markup:
    with zipfile.ZipFile(path) as archive, archive.open("content.xml") as part:
        reader = _Sheet(is_verified=bool(_SPREADSHEET_PROGRAMS.search(optional_part(archive, "meta.xml"))))
        for style in fromstring(optional_part(archive, "styles.xml") or "<none/>").iter(f"{_STYLE}style"):
            reader.add_style(style)
        inside = False
        for event, element in iterparse(part, ("start", "end")):
            if event == "start":
                if element.tag == f"{_TABLE}table":
                    inside = element.get(f"{_TABLE}name") == sheet
            elif element.tag == f"{_TABLE}table-row":
                if inside:
                    reader.add_row(element)
                element.clear()
            elif element.tag == f"{_TABLE}table-column" and inside:
                reader.add_column(element)
            elif element.tag == f"{_STYLE}style":
                reader.add_style(element)
            elif element.tag == f"{_TABLE}null-date" and element.get(f"{_TABLE}date-value", "")[:4] == "1904":
                reader.markup.epoch = 1904
    return reader.markup


class _Sheet:
    def __init__(self, *, is_verified: bool) -> None:
        self.markup, self._is_verified, self._row = Markup(), is_verified, 0
        # The parts of a font that each style sets, by the style's name.
        self._styles: dict[str | None, dict[str, bool]] = {}
        self._column_styles: list[str | None] = []

    def add_style(self, style: Element) -> None:
        font = dict(self._styles.get(style.get(f"{_STYLE}parent-style-name"), {}))
        for properties in style.iterfind(f"{_STYLE}text-properties"):
            # LibreOffice gives only the line's type for a part of a cell.
            line = {properties.get(f"{_STYLE}text-line-through-{key}") for key in ("style", "type")}
            if line != {None}:
                font["struck"] = "none" not in line
            if position := properties.get(f"{_STYLE}text-position"):
                font["superscript"] = bool(re.match(r"super|[1-9]", position))
        if font:
            self._styles[style.get(f"{_STYLE}name", "")] = font

    def add_column(self, column: Element) -> None:
        repeats = min(_count(column, "columns-repeated"), limits.COLUMNS - len(self._column_styles))
        self._column_styles += [column.get(f"{_TABLE}default-cell-style-name")] * repeats

    def add_row(self, cells: Element) -> None:
        rows, column = range(self._row, self._row + _count(cells, "rows-repeated")), 0
        if cells.get(f"{_TABLE}visibility", "visible") != "visible" and any(map(len, cells)):
            self.markup.hidden_rows.update(range(rows.start, min(rows.stop, _MOST_ROWS)))
        for cell in cells:
            columns = range(column, column + _count(cell, "columns-repeated"))
            down, across = _count(cell, "rows-spanned"), _count(cell, "columns-spanned")
            if down * across > 1:
                self.markup.merged.append(
                    ((rows.start, column), (rows.start + down - 1, column + across - 1))
                )
            if len(cell) or f"{_OFFICE}value-type" in cell.attrib or f"{_TABLE}formula" in cell.attrib:
                limits.check_sheet(rows.stop, columns.stop)
                style = cell.get(f"{_TABLE}style-name") or cells.get(f"{_TABLE}default-cell-style-name")
                for number in columns:
                    inherited = self._column_styles[number] if number < len(self._column_styles) else None
                    self._add_cell(cell, rows, number, Font(**self._styles.get(style or inherited, {})))
            column = columns.stop
        self._row = rows.stop

    def _add_cell(self, cell: Element, rows: range, column: int, font: Font) -> None:
        lines, held = cell.findall(f"{_TEXT}p"), cell.get(f"{_OFFICE}value-type")
        runs = [run for line in lines for run in (("\n", font), *self._runs(line, font))][1:]
        text = "".join(part for part, _ in runs)
        is_error = any(key.endswith("}value-type") and value == "error" for key, value in cell.items())
        is_padded = held == "float" and re.fullmatch(r"0\d+", text)
        show = always(text) if is_error or is_padded else percent if held == "percentage" else None
        for row in rows:
            self.markup.add_style((row, column), Style(show, font))
            if any(other != font for _, other in runs):
                self.markup.runs[row, column] = runs
            if f"{_TABLE}formula" in cell.attrib and not self._is_verified:
                (self.markup.unverified if held else self.markup.uncalculated).add((row, column))

    def _runs(self, element: Element, font: Font) -> Iterator[Run]:
        font = font._replace(**self._styles.get(element.get(f"{_TEXT}style-name"), {}))
        is_space = element.tag in (f"{_TEXT}s", f"{_TEXT}tab", f"{_TEXT}line-break")
        yield " " if is_space else element.text or "", font
        for child in element:
            yield from self._runs(child, font)
            yield child.tail or "", font


def _count(element: Element, attribute: str) -> int:
    return int(element.get(f"{_TABLE}number-{attribute}", 1))
