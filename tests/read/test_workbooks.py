import datetime as dt
import zipfile
from pathlib import Path

import duckdb
import openpyxl
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from reldb.errors import ReldbError
from reldb.read.formats import limits

HEADER = ["Cert", "Mill", "Date", "Yield, MPa", "C"]


@pytest.fixture
def book(tmp_path):
    def save(rows, change=lambda workbook: None):
        workbook = openpyxl.Workbook()
        for row in rows:
            workbook.active.append(row)
        change(workbook)
        workbook.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def test_merged_cells_are_filled_and_true_blanks_are_not(read, book):
    rows = [["Report"], ["Cert", "Mill", "Strength, ksi"], [None, None, "Yield", "Tensile"]]
    rows += [["A", "North", 58, 70], ["B", None, 58, 70], ["C", None, 58, 70]]
    spans = ["A1:D1", "A2:A3", "B2:B3", "C2:D2", "B4:B5"]
    staged = read("certificates", book(rows, lambda workbook: list(map(workbook.active.merge_cells, spans))))
    assert staged["manufacturer"] == ["North", "North"]
    assert staged["tensile_mpa"] == pytest.approx([482.633] * 2)
    assert staged.faults == [(6, "Mill", "")]


def test_cells_are_read_as_excel_shows_them(read, book):
    def change(workbook):
        workbook.epoch = CALENDAR_MAC_1904
        workbook.active["A2"].number_format = "000"
        workbook.active["E2"].number_format = "0.00%"

    rows = [HEADER, [1, "N", dt.date(2021, 3, 5), 400.125, 0.0012], [2, "N", 42798, "#N/A", 0.12]]
    rows += [[3, "N", None, "#DIV/0!"]]
    staged = read("certificates", book(rows, change), decimal="comma")
    assert (staged["certificate"], staged["carbon_pct"]) == (["001", "2"], [0.12, 0.12])
    assert (staged["made"], staged["yield_mpa"]) == ([dt.date(2021, 3, 5)] * 2, [400.125, None])
    assert [row for row, _, _ in staged.faults] == [4]


def test_times_in_a_workbook_are_exact(read, book):
    times = [dt.datetime(2024, 1, 1) + dt.timedelta(seconds=1237 * step) for step in range(100)]
    options = {"set": {"segment": "A"}}
    assert (
        read("pressure", book([["time", "pressure_mpa"], *([time, 5] for time in times)]), **options)["time"]
        == times
    )
    apart = [["Date", "Time", "pressure_mpa"], *([time.date(), time.time(), 5] for time in times)]
    assert read("pressure", book(apart), **options)["time"] == times


def test_the_sheet_with_the_records_is_found_and_a_tie_is_refused(read, book):
    def add(*names):
        def change(workbook):
            for name in names:
                sheet = workbook.create_sheet(name)
                sheet.append(HEADER)
                sheet.append([name, "N"])

        return book([["Notes"], ["Mill", "Ask the lab"]], change)

    assert read("certificates", add("2020")).layout.sheet == "2020"
    with pytest.raises(ReldbError, match=r"'2020', '2021'.*--sheet"):
        read("certificates", add("2020", "2021"))
    assert read("certificates", add("2020", "2021"), sheet="2021")["certificate"] == ["2021"]


def test_a_workbook_past_a_limit_is_refused_before_it_is_loaded(read, book, monkeypatch):
    with pytest.raises(ReldbError, match="limit"):
        read("certificates", book([HEADER], lambda workbook: workbook.active.cell(1_000_000, 3000, "x")))
    monkeypatch.setattr(limits, "UNPACKED_WORKBOOK_BYTES", 1000)
    with pytest.raises(ReldbError, match="unpacks"):
        read("certificates", book([HEADER]))


def test_xls_with_a_merge_and_the_1904_epoch(read):
    staged = read("certificates", Path(__file__).with_name("synthetic-1904.xls"))
    assert (staged["manufacturer"], staged["made"]) == (["Северный"] * 2, [dt.date(2021, 3, 5)] * 2)
    assert staged["yield_mpa"] == [400.5, 410]


def test_ods_with_a_merge_and_a_percentage(read, tmp_path):
    def text(value, more=""):
        return (
            f'<table:table-cell office:value-type="string" {more}><text:p>{value}</text:p></table:table-cell>'
        )

    share = '<table:table-cell office:value-type="percentage" office:value="0.0012"/>'
    rows = [
        text("Cert") + text("Mill") + text("C"),
        text("A") + text("North", 'table:number-rows-spanned="2"') + share,
        text("002").replace('"string"', '"float" office:value="2"') + "<table:covered-table-cell/>" + share,
    ]
    spaces = " ".join(
        f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table", "text")
    )
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    with zipfile.ZipFile(tmp_path / "book.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>"
            f'<table:table table:name="S">{table}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    staged = read("certificates", tmp_path / "book.ods")
    assert (staged["manufacturer"], staged["carbon_pct"]) == (["North"] * 2, [0.12] * 2)
    assert staged["certificate"] == ["A", "002"]


def test_parquet_keeps_its_types(read, tmp_path):
    duckdb.sql(
        """SELECT TIMESTAMPTZ '2024-01-01 12:00:00+02' AS time, 7 AS segment, p AS "Pressure, bar",
        1.1::FLOAT AS temperature_c, [1] AS flags FROM (VALUES (49.1::DOUBLE), ('nan'), (-50)) v(p)"""
    ).write_parquet(str(tmp_path / "log.parquet"))
    staged = read("pressure", tmp_path / "log.parquet")
    assert (staged["time"], staged["segment"]) == ([dt.datetime(2024, 1, 1, 10)] * 2, ["7"] * 2)
    assert (staged["pressure_mpa"], staged["temperature_c"]) == ([4.91, None], [1.1] * 2)
    assert (staged.extras[0], staged.faults) == ({"flags": "[1]"}, [(4, "Pressure, bar", "-50")])


def test_xls_cells_are_read_as_excel_shows_them(read):
    staged = read("certificates", Path(__file__).with_name("synthetic-formats.xls"))
    assert (staged["certificate"], staged["carbon_pct"], staged["yield_mpa"]) == (["001"], [0.12], [None])
    assert staged.faults == [(3, "Yield, MPa", "#DIV/0!")]


def test_midnight_typed_as_24_hours(read, book):
    rows = [["Date", "Time", "pressure_mpa"], [dt.date(2021, 3, 5), 0.5, 5], [dt.date(2021, 3, 5), 1, 5]]

    def change(workbook):
        workbook.active["B2"].number_format = workbook.active["B3"].number_format = "h:mm"

    staged = read("pressure", book(rows, change), set={"segment": "A"})
    assert staged["time"] == [dt.datetime(2021, 3, 5, 12), dt.datetime(2021, 3, 6)]
