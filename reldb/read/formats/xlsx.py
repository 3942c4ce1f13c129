"""The markup of an xlsx or xlsm sheet. Its XML is searched, as parsing every cell would be slow."""

import re
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import IO
from xml.etree.ElementTree import Element, fromstring

from reldb.read.formats import limits
from reldb.read.formats.markup import (
    Font,
    Markup,
    Place,
    Run,
    Style,
    always,
    formatter_of,
    linked_part,
    optional_part,
)

_TRUE = ("1", "true")
_PLACE = re.compile(rb'\br="([A-Z]+)(\d+)"')
_FORMULA = rb"[^>]*>\s*<f\b(?:[^>]*/>|[^>]*>[^<]*</f>)\s*"
# A formula whose result is empty text has the type "str" and an empty value.
_NO_RESULT = rb'(?:%b|(?![^>]*\bt="str")%b(?:<v ?/>|<v></v>)\s*)</c>' % (_FORMULA, _FORMULA)
_HIDDEN_ROW = re.compile(rb'<row (?=[^>]*\b(?:hidden="(?:1|true)"|ht="0(?:\.0*)?"))[^>]*?\br="(\d+)"')


def xlsx_markup(path: Path, sheet: str) -> Markup:
    with zipfile.ZipFile(path) as archive:
        book = fromstring(archive.read("xl/workbook.xml"))
        is_1904 = any(item.get("date1904") in _TRUE for item in book.iterfind("{*}workbookPr"))
        markup = Markup(1904 if is_1904 else 1900)
        # A program that cannot calculate asks Excel to, and Excel removes the request when it saves.
        is_unverified = any(
            item.get("fullCalcOnLoad") in _TRUE or item.get("calcOnSave") in ("0", "false")
            for item in book.iterfind("{*}calcPr")
        )
        styles, strings = _styles(archive), _rich_strings(archive)
        entry = {item.get("name"): item for item in book.iterfind("{*}sheets/{*}sheet")}[sheet]
        link = next((value for key, value in entry.items() if key.endswith("}id")), None)
        with archive.open(linked_part(archive, "workbook.xml", link)) as part:
            widest = 26
            for rows in _whole_rows(part):
                widest = max([widest, *map(_column, set(re.findall(rb'<c r="([A-Z]{2,})', rows)))])
                if last := _PLACE.search(rows, max(rows.rfind(b"<c "), 0)):
                    limits.check_sheet(int(last[2]), widest)
                _mark_styles(markup, rows, styles, strings)
                _mark_results(markup, rows, is_unverified=is_unverified)
    return markup


def _styles(archive: zipfile.ZipFile) -> dict[bytes, Style]:
    root = fromstring(optional_part(archive, "xl/styles.xml") or "<none/>")
    codes = {
        int(item.get("numFmtId", 0)): item.get("formatCode", "") for item in root.iterfind("{*}numFmts/*")
    }
    fonts = dict(enumerate(map(_font, root.iterfind("{*}fonts/*"))))
    styles = (
        Style(
            formatter_of(int(item.get("numFmtId", 0)), codes), fonts.get(int(item.get("fontId", 0)), Font())
        )
        for item in root.iterfind("{*}cellXfs/*")
    )
    return {b"%d" % number: style for number, style in enumerate(styles) if style.matters}


def _font(properties: Element) -> Font:
    return Font(
        any(item.get("val", "1") in _TRUE for item in properties.iterfind("{*}strike")),
        any(item.get("val") == "superscript" for item in properties.iterfind("{*}vertAlign")),
    )


def _rich_strings(archive: zipfile.ZipFile) -> dict[bytes, list[Run]]:
    """The shared strings that have several fonts, by number."""
    strings = optional_part(archive, "xl/sharedStrings.xml")
    if b"rPr" not in strings:
        return {}
    items = enumerate(fromstring(strings).iterfind("{*}si"))
    return {b"%d" % number: runs for number, item in items if (runs := _runs(item))}


def _runs(string: Element) -> list[Run]:
    return [
        (run.findtext("{*}t", "").replace("_x000D_", ""), next(map(_font, run.iterfind("{*}rPr")), None))
        for run in string.iterfind("{*}r")
    ]


def _whole_rows(part: IO[bytes]) -> Iterator[bytes]:
    """Blocks of rows as Excel writes them: without a namespace prefix, and with each cell's place."""
    rest, prefix, row = b"", None, 0
    while block := part.read(1 << 22):
        if prefix is None:
            prefix = found[1] if (found := re.search(rb"<(\w+:)worksheet\b", block[:1000])) else b""
        rows, end, rest = (rest + block).rpartition(b"</%brow>" % prefix)
        rows, rest = rows + end, rest[-limits.ROW_BYTES :]
        if prefix:
            rows = rows.replace(b"<" + prefix, b"<").replace(b"</" + prefix, b"</")
        if re.search(rb'<c(?: (?!r=")|>)', rows):
            rows, row = _with_places(rows, row)
        yield rows


def _with_places(rows: bytes, row: int) -> tuple[bytes, int]:
    """A row or cell that does not give its place follows the one before. Also returns the last row."""
    column = 0

    def placed(tag: re.Match[bytes]) -> bytes:
        nonlocal row, column
        given = re.search(rb'\br="([A-Z]*)(\d+)"', tag[2])
        if tag[1] == b"row":
            row, column = int(given[2]) if given else row + 1, 0
        else:
            column = _column(given[1]) if given else column + 1
        return tag[0] if given else b'<%b r="%b%d"%b' % (tag[1], _letters(column), row, tag[2])

    return re.sub(rb"<(row|c)\b([^>]*)", placed, rows), row


def _mark_styles(
    markup: Markup, rows: bytes, styles: dict[bytes, Style], strings: dict[bytes, list[Run]]
) -> None:
    if styles:
        for place, cell in _cells(rows, rb'[^>]*\bs="(%b)"[^>]*(?<!/)>' % b"|".join(styles)):
            markup.add_style(place, styles[cell[1]])
    if strings:
        for cell in re.finditer(rb'<c [^>]*\bt="s"[^>]*>\s*<v>(\d+)', rows):
            if cell[1] in strings:
                markup.runs[_place(cell)] = strings[cell[1]]
    if b"<rPr" in rows:
        for place, cell in _cells(rows, rb"[^>]*>\s*(<is>\s*<r>(?s:.*?)</is>)"):
            markup.runs[place] = _runs(fromstring(cell[1]))
    if b'hidden="' in rows or b' ht="0' in rows:
        markup.hidden_rows.update(int(number) - 1 for number in _HIDDEN_ROW.findall(rows))


def _mark_results(markup: Markup, rows: bytes, *, is_unverified: bool) -> None:
    if b't="e"' in rows:
        for place, cell in _cells(rows, rb'[^>]*\bt="e"[^>]*>((?:<f[^>]*/>|<f[^<]*</f>)?<v>#N/A)?'):
            markup.shown[place] = always("#N/A" if cell[1] else "#ERROR!")
    if b"<f" in rows:
        markup.uncalculated.update(place for place, _ in _cells(rows, _NO_RESULT))
        if is_unverified:
            markup.unverified.update(place for place, _ in _cells(rows, _FORMULA))


def _cells(rows: bytes, search: bytes) -> Iterator[tuple[Place, re.Match[bytes]]]:
    return ((_place(cell), cell) for cell in re.finditer(rb"<c " + search, rows))


def _place(cell: re.Match[bytes]) -> Place:
    if not (place := _PLACE.search(cell[0])):
        raise ValueError(cell[0])
    return int(place[2]) - 1, _column(place[1]) - 1


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _letters(column: int) -> bytes:
    return _letters((column - 1) // 26) + bytes([ord("A") + (column - 1) % 26]) if column else b""
