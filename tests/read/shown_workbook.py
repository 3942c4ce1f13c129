"""One synthetic workbook in every format, with a sheet for each way in which cells differ from what they show.

LibreOffice made synthetic-shown.xls and synthetic-shown.ods from the file that `write_xlsx` writes:
`soffice --headless --convert-to xls synthetic-shown.xlsx`.
"""

import datetime as dt
import struct
import zipfile

import openpyxl
import xlsxwriter
from openpyxl.cell.rich_text import CellRichText
from openpyxl.utils.datetime import to_excel

ACTS = ["act", "date", "cost", "released, m3", "grade", "description"]


def write_xlsx(path):
    book = xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"})
    struck, raised = book.add_format({"font_strikeout": True}), book.add_format({"font_script": 1})
    plain, hours = book.add_format({"bold": True}), book.add_format({"num_format": "[h]:mm"})

    def sheet(name, *rows):
        added = book.add_worksheet(name)
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                if isinstance(cell, tuple):
                    added.write_rich_string(row, column, *cell)
                elif isinstance(cell, dt.timedelta):
                    added.write_number(row, column, cell / dt.timedelta(days=1), hours)
                else:
                    added.write(row, column, cell)
        return added

    def acts(name, *rows):
        return sheet(name, ACTS, *([f"A{n}", "2020-01-15", *row] for n, row in enumerate(rows, 1)))

    acts("thousands", ["74.000", "17.400"], [74.125, 52.5], ["1.204.000", "52,5"], [204, 1.234])
    fonts = acts(
        "fonts",
        [(struck, "450", " 520"), ("5 м", raised, "3"), (struck, "X52", " X60"), ("5 m", raised, "2")],
        [("520", raised, "1"), ("1,2×10", raised, "3"), ("X52", raised, "1")],
        [(raised, "2)", "520"), ("7 m3", raised, "a")],
        [None, 3],
        [None, 3],
    )
    fonts.write_rich_string("B3", "2020-01-15", raised, "1")
    fonts.write_rich_string("C5", "450", plain, " 520", struck)
    fonts.write("C6", 450, struck)
    rows = acts("rows", [100], [200], [300], [400], [500])
    rows.write_row("A4", ["A3", "2020-01-15", 300], struck)
    rows.write("A6", "A5", struck)
    for row in (2, 4, 20):
        rows.set_row(row, None, None, {"hidden": True})
    merged = sheet(
        "merged",
        ["Сертификат", "Завод", "wall_mm", "yield_mpa", "tensile_mpa", "impact_energy_j"],
        *([None] * 5 + [energy] for energy in (100, 104, 97)),
        ["C2", "North", 9, None, None, 90],
    )
    for column, value in enumerate(["C1", "North", 8, 380, 520]):
        merged.merge_range(1, column, 3, column, value, plain)
        merged.write(1, column, value)
    merged.merge_range("D5:E5", 400, plain)
    sheet("required", ["segment", "length_km"], ["S1"], ["S2"]).merge_range("B2:B3", 12, plain)
    times = [dt.datetime(2021, month, 4, 6, 30) for month in (11, 12)] + ["13/04/2021 06:30"]
    sheet("dates", ["time", "segment", "pressure_mpa"], *([time, "S1", 5] for time in times))
    spans = [dt.timedelta(hours=span) for span in (0.5, 24, 36.5, 12_000.25)]
    sheet("hours", ["act", "date", "Простой"], *([n, "2020-01-15", span] for n, span in enumerate(spans, 1)))
    sheet("lifetimes", ["population", "time"], *(["P", span] for span in spans))
    acts("formulas", ["=5-5"], ["=6-6"])
    book.close()


def write_xlsb(path, source, *, calculated=True):
    """The records of [MS-XLSB] for the xlsx file `source`. No library writes fonts and merges in xlsb."""
    book = openpyxl.load_workbook(source, rich_text=True)
    strings, parts = [], {}
    for number, sheet in enumerate(book, 1):
        records = [
            _record(129),
            _record(148, "4I", 0, sheet.max_row - 1, 0, sheet.max_column - 1),
            _record(145),
        ]
        for row, cells in enumerate(sheet.iter_rows()):
            records.append(
                _record(0, "IIHHxI", row, 0, 300, 0x1000 * sheet.row_dimensions[row + 1].hidden, 0)
            )
            records += [_cell(cell, strings) for cell in cells if cell.value is not None]
        merges = [
            _record(176, "4I", span.min_row - 1, span.max_row - 1, span.min_col - 1, span.max_col - 1)
            for span in sheet.merged_cells.ranges
        ]
        records += [_record(146), _record(177, "I", len(merges)), *merges, _record(178), _record(130)]
        parts[f"worksheets/sheet{number}.bin"] = ("worksheet", records)
    counts = _record(159, "II", len(strings), len(strings))
    parts["sharedStrings.bin"] = ("sharedStrings", [counts, *strings, _record(160)])
    fonts = [
        _record(43, "4H13x", 220, flags, 400, script, tail=_text("Arial"))
        for flags, script in ((0, 0), (8, 0), (0, 1))
    ]
    styles = [_record(47, "3H10x", 0, code, font) for code, font in ((0, 0), (0, 1), (22, 0), (46, 0))]
    records = [_record(278), _record(611, "I", 3), *fonts, _record(612), _record(626, "I", 1), styles[0]]
    records += [_record(627), _record(617, "I", 4), *styles, _record(618), _record(279)]
    parts["styles.bin"] = ("styles", records)
    sheets = [
        _record(156, "II", 0, n, tail=_text(f"rId{n}") + _text(name))
        for n, name in enumerate(book.sheetnames, 1)
    ]
    records = [_record(131), _record(153, "12x"), _record(143), *sheets, _record(144)]
    records += [_record(157, "IIIdIH", 0, 1, 100, 0.001, 1, int(not calculated)), _record(132)]
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/workbook.bin", b"".join(records))
        archive.writestr("_rels/.rels", _links({"xl/workbook.bin": "officeDocument"}))
        archive.writestr(
            "xl/_rels/workbook.bin.rels", _links({name: part[0] for name, part in parts.items()})
        )
        for name, (_, records) in parts.items():
            archive.writestr(f"xl/{name}", b"".join(records))


def _cell(cell, strings):
    value, column, style = cell.value, cell.column - 1, int(bool(cell.font.strike))
    if cell.data_type == "f":
        return _record(9, "IIdHIBHI", column, style, 0, 0, 3, 0x1E, 0, 0)
    if cell.is_date:
        return _record(5, "IId", column, 2 + isinstance(value, dt.timedelta), to_excel(value))
    if cell.data_type == "n":
        return _record(5, "IId", column, style, value)
    runs, start = [], 0
    for run in value if isinstance(value, CellRichText) else ():
        if font := getattr(run, "font", None):
            runs.append(struct.pack("<HH", start, 1 if font.strike else 2 * bool(font.vertAlign)))
        start += len(str(run))
    tail = _text(str(value)) + (struct.pack("<I", len(runs)) + b"".join(runs) if runs else b"")
    strings.append(_record(19, "B", bool(runs), tail=tail))
    return _record(7, "III", column, style, len(strings) - 1)


def _record(kind, layout="", *values, tail=b""):
    def number(n):
        return bytes([n] if n < 128 else [n & 127 | 128, n >> 7])

    content = struct.pack(f"<{layout}", *values) + tail
    return number(kind) + number(len(content)) + content


def _text(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _links(targets):
    schemas = "http://schemas.openxmlformats.org"
    links = "".join(
        f'<Relationship Id="rId{n}" Type="{schemas}/officeDocument/2006/relationships/{kind}" Target="{name}"/>'
        for n, (name, kind) in enumerate(targets.items(), 1)
    )
    return f'<Relationships xmlns="{schemas}/package/2006/relationships">{links}</Relationships>'
