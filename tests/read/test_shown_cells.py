"""What a workbook shows is not always what its cells hold."""

import datetime as dt
import re
import runpy
import zipfile
from pathlib import Path

import duckdb
import numpy as np
import openpyxl
import pytest
import xlsxwriter

from reldb.errors import ReldbError
from reldb.read.files import read_numbers
from reldb.read.staging import ReadOptions
from reldb.read.values.cells import CellError
from reldb.read.values.numbers import NumberStyle, parse_number

HERE = Path(__file__).parent
write_xlsx, write_xlsb = map(
    runpy.run_path(str(HERE / "shown_workbook.py")).get, ["write_xlsx", "write_xlsb"]
)
HOURS = [0.5, 24, 36.5, 12_000.25]


def rewritten(source, path, part, change):
    with zipfile.ZipFile(source) as old, zipfile.ZipFile(path, "w") as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if part in name else old.read(name))
    return path


@pytest.fixture(scope="module")
def books(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shown")
    write_xlsx(xlsx := folder / "book.xlsx")
    write_xlsb(folder / "book.xlsb", xlsx)

    def as_other_libraries_write(sheet):
        sheet = re.sub(rb'<c r="[AB]\d+"', b"<c", sheet).replace(b"xmlns=", b"xmlns:x=")
        return re.sub(rb"<(/?)(?=\w)", rb"<\1x:", sheet)

    return {
        "xlsx": xlsx,
        "prefixed": rewritten(xlsx, folder / "book.xlsm", "worksheets/", as_other_libraries_write),
        "xlsb": folder / "book.xlsb",
        "xls": HERE / "synthetic-shown.xls",
        "ods": HERE / "synthetic-shown.ods",
    }


@pytest.fixture(params=["xlsx", "prefixed", "xlsb", "xls", "ods"])
def shown(request, books):
    return books[request.param]


@pytest.fixture
def book(tmp_path):
    def save(*rows, merged=()):
        workbook = openpyxl.Workbook()
        for row in rows:
            workbook.active.append(row)
        for span in merged:
            workbook.active.merge_cells(span)
        workbook.save(tmp_path / "book.xlsx")
        return tmp_path / "book.xlsx"

    return save


def said(staged, code):
    return " ".join(warning.message for warning in staged.layout.warnings if warning.code == code)


def test_text_cells_may_be_thousands_and_number_cells_never_are(read, shown):
    staged = read("failures", shown, sheet="thousands", decimal="comma")
    assert staged["cost"] == [74_000, 74.125, 1_204_000, 204]
    assert staged["released_m3"] == [17_400, 52.5, 52.5, 1.234]
    staged = read("failures", shown, sheet="thousands")
    assert (staged["cost"][:2], staged["released_m3"][0]) == ([74_000, 74.125], 17_400)
    numbers = read_numbers(shown, ["cost"], ReadOptions(sheet="thousands", decimal="comma")).numbers
    assert list(numbers["cost"]) == [74_000, 74.125, 1_204_000, 204]


def test_doubtful_text_is_warned_of_as_in_csv_and_a_number_cell_is_not(read, book):
    staged = read("failures", book(["act", "date", "cost"], [1, 2020, "17.400"], [2, 2020, "52,5"]))
    assert staged["cost"] == [17.4, 52.5]
    assert "17.400" in said(staged, "point-as-decimal")
    staged = read("failures", book(["act", "date", "cost"], [1, 2020, 17.412], [2, 2020, "52,5"]))
    assert (staged["cost"], said(staged, "point-as-decimal")) == ([17.412, 52.5], "")


def test_thousands_far_down_a_sheet_in_parquet_text_and_beside_a_missing_mark(read, book, tmp_path):
    rows = [[n, "2020-01-15", 1.125] for n in range(2200)]
    path = book(["act", "date", "cost"], *rows, ["last", "2020-01-15", "74.000"])
    assert read("failures", path, decimal="comma")["cost"][-2:] == [1.125, 74_000]
    duckdb.sql(
        "SELECT 'A' AS act, '2020-01-15' AS date, '74.000' AS cost, 1.125 AS released_m3"
    ).write_parquet(str(tmp_path / "acts.parquet"))
    staged = read("failures", tmp_path / "acts.parquet", decimal="comma")
    assert (staged["cost"], staged["released_m3"]) == ([74_000], [1.125])
    staged = read("failures", "act;date;cost\n1;2020-01-15;$74.000\n2;2020-01-15;н.д.\n", decimal="comma")
    assert staged["cost"] == [74_000, None]


def test_struck_characters_and_footnote_marks_are_no_part_of_a_number(read, shown):
    staged = read("failures", shown, sheet="fonts")
    assert staged["cost"] == [520, 520, 520, 520, None]
    assert staged["released_m3"] == [5, 1200, 7, 3, 3]
    assert (staged["grade"][:2], staged["description"][0]) == (["X60", "X52¹"], "5 m2")
    assert set(staged["date"]) == {dt.date(2020, 1, 15)}
    assert "'cost' was not read, in 3 rows: 2, 5, 6." in said(staged, "struck-out")


@pytest.mark.parametrize(
    ("cell", "parsed"),
    [
        ("520¹", (520, "")),
        ("520 ¹²⁾", (520, "")),
        ("10¹", (10, "")),
        ("10²⁾", (10, "")),
        ("10⁶", (1e6, "")),
        ("2,5·10³", (2500, "")),
        ("5 m³", (5, "m3")),
        ("5 m⁻¹", (5, "m-1")),
        ("5 MPa²", (5, "MPa")),
        ("-40⁰C", (-40, "°C")),
        ("8¹/₂", (8.5, "")),
        ("1²5", (1, "25")),
        ("450⁵⁰", (450, "50")),
    ],
)
def test_superscripts_in_any_file(cell, parsed):
    assert parse_number(cell, NumberStyle(fractions=True)) == parsed


def test_ten_cubed_may_be_ten_with_a_footnote():
    with pytest.raises(CellError, match="power of ten"):
        parse_number("10³", NumberStyle())


def test_hidden_and_struck_rows_load_and_are_listed(read, shown):
    staged = read("failures", shown, sheet="rows")
    assert staged["cost"] == [100, 200, 300, 400, 500]
    assert ": 3, 5." in said(staged, "hidden-rows")
    assert ": 4, 6." in said(staged, "struck-out")
    warnings = read_numbers(shown, ["cost"], ReadOptions(sheet="rows")).warnings
    assert {warning.code for warning in warnings} == {"hidden-rows", "struck-out"}


def test_a_merged_description_repeats_and_a_merged_measurement_counts_once(read, shown):
    staged = read("certificates", shown, sheet="merged")
    assert (staged["certificate"], staged["wall_mm"]) == (["C1", "C1", "C1", "C2"], [8, 8, 8, 9])
    assert staged["yield_mpa"] == [380, None, None, 400]
    assert staged["tensile_mpa"] == [520, None, None, None]
    assert staged["impact_energy_j"] == [100, 104, 97, 90]
    found = read_numbers(shown, ["yield_mpa"], ReadOptions(sheet="merged"), labels=["Завод"])
    np.testing.assert_equal(found.numbers["yield_mpa"], [380, np.nan, np.nan, 400])
    assert list(found.labels["Завод"]) == ["North"] * 4
    with pytest.raises(ReldbError, match=r"'12' in row 2.*merged.*row 3, column 'length_km'.*Unmerge"):
        read("segments", shown, sheet="required")


def test_a_merged_count_is_not_replaced_by_its_default(read, book):
    path = book(["population", "time", "count"], ["P", 10, 5], ["P", 20], merged=["C2:C3"])
    with pytest.raises(ReldbError, match="row 3, column 'count'"):
        read("lifetimes", path)


def test_a_record_that_is_two_rows_tall_or_two_columns_wide_is_one_record(read, book):
    path = book(["segment", "length_km"], ["S1", 12], [], ["S2", 3], merged=["A2:A3", "B2:B3"])
    assert read("segments", path)["length_km"] == [12, 3]
    path = book(["time", "PT-1, bar", None], ["2021-01-01 00:00", 50], merged=["B1:C1", "B2:C2"])
    assert read("pressure", path, set={"segment": "S"})["pressure_mpa"] == [5]


def test_an_act_that_is_merged_over_two_rows_keeps_its_cost(db, book):
    rows = [["A", "2020-01-15", 100, "North"], [None, None, None, "South"], ["B"]]
    db.ingest("failures", book(["act", "date", "cost", "Crew"], *rows, merged=["A2:A3", "B2:B4", "C2:C4"]))
    found = db.sql("SELECT act, cost FROM failures ORDER BY act").to_dict()["rows"]
    assert found == [{"act": "A", "cost": 100}, {"act": "B", "cost": None}]


def test_formulas_with_placeholders_are_refused(read, books, tmp_path):
    write_xlsb(xlsb := tmp_path / "book.xlsb", books["xlsx"], calculated=False)
    ods = rewritten(books["ods"], tmp_path / "book.ods", "meta.xml", lambda _: b"<meta/>")
    # Without its RecalcId record, an xls file is as a library writes it.
    xls = tmp_path / "book.xls"
    xls.write_bytes(books["xls"].read_bytes().replace(b"\xc1\x01\x08\x00", b"\xc0\x01\x08\x00"))
    for path in (books["xlsx"], books["prefixed"], xlsb, ods, xls):
        with pytest.raises(ReldbError, match=r"2 formulas were never.*row 2, column 'cost'.*Open.*save"):
            read("failures", path, sheet="formulas")
        with pytest.raises(ReldbError, match="never calculated"):
            read_numbers(path, [], ReadOptions(sheet="formulas"))


def test_formulas_that_were_calculated_as_zero_load(read, books, tmp_path):
    def as_excel_saves(workbook):
        return workbook.replace(b' fullCalcOnLoad="1"', b"")

    xlsx = rewritten(books["xlsx"], tmp_path / "book.xlsx", "xl/workbook.xml", as_excel_saves)
    for path in (xlsx, books["xlsb"], books["xls"], books["ods"]):
        assert read("failures", path, sheet="formulas")["cost"] == [0, 0]


def test_results_given_to_the_writer_load_and_other_formulas_do_not_block(read, tmp_path):
    with xlsxwriter.Workbook(tmp_path / "book.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_row(0, 0, ["act", "date", "cost", "check", "released_m3"])
        for row, cost in enumerate([0, 7], 1):
            sheet.write_row(row, 0, [row, "2020-01-15", None, "=1+1", 2])
            sheet.write_formula(row, 2, f"={cost}", None, cost)
        sheet.write_row(3, 0, ["Итого", None, None, None, "=SUM(E2:E3)"])
    staged = read("failures", tmp_path / "book.xlsx")
    assert (staged["cost"], staged.problems) == ([0, 7], [])
    assert "read as 0 in 1 row: 2." in said(staged, "implausible-value")
    assert "'check' were never calculated" in said(staged, "column-not-read")


@pytest.mark.parametrize("header", ["grade", "cost"])
def test_a_formula_without_a_result_in_the_last_column_is_refused(read, book, header):
    with pytest.raises(ReldbError, match=f"row 2, column '{header}'"):
        read("failures", book(["act", "date", header], ["A", "2020-01-15", "=A2"]))


def test_half_converted_dates_are_refused_and_mended(read, shown):
    with pytest.raises(ReldbError, match=r"day and month swapped.*2021-11-04.*2021-04-11.*--mend-dates"):
        read("pressure", shown, sheet="dates", dates="dmy")
    staged = read("pressure", shown, sheet="dates", mend_dates=True)
    assert staged["time"] == [dt.datetime(2021, 4, day, 6, 30) for day in (11, 12, 13)]


def test_a_column_with_no_text_left_is_mended_with_its_neighbour(read, book):
    header = ["segment", "length_km", "commissioned", "retired"]
    path = book(header, ["A", 1, dt.date(1990, 3, 4), dt.date(2020, 5, 6)], ["B", 1, "04/25/1991"])
    staged = read("segments", path, mend_dates=True)
    assert staged["commissioned"] == [dt.date(1990, 4, 3), dt.date(1991, 4, 25)]
    assert staged["retired"] == [dt.date(2020, 6, 5), None]


@pytest.mark.parametrize("mend", [False, True])
@pytest.mark.parametrize(
    "days",
    [
        [dt.date(2021, 3, 4), dt.date(2021, 5, 6)],
        [dt.date(2021, 3, 4), dt.date(2021, 3, 20), "25.03.2021"],
        [dt.date(2021, 3, 4), "05.03.2021", "25.03.2021"],
        [dt.date(2021, 3, 3), "25.03.2021"],
        [*(dt.date(2021, 4, day) for day in (9, 10, 11, 12)), "13.04.2021"],
    ],
)
def test_other_mixtures_of_date_cells_and_text_are_read_as_they_stand(read, book, days, mend):
    staged = read("failures", book(["act", "date"], *enumerate(days)), mend_dates=mend)
    expected = [dt.datetime.strptime(day, "%d.%m.%Y").date() if isinstance(day, str) else day for day in days]
    assert staged["date"] == expected


def test_half_converted_dates_with_a_true_one_added_are_warned_of(read, book):
    days = [*(dt.date(2021, month, 4) for month in range(5, 13)), *(f"{n}/04/2021" for n in range(13, 19))]
    staged = read("failures", book(["act", "date"], *enumerate([*days, dt.date(2021, 4, 20)])))
    assert "may have swapped" in said(staged, "serial-dates")


def test_a_profile_keeps_the_mending_of_dates(db, books, tmp_path):
    profile, options = tmp_path / "log.toml", {"dry_run": True, "sheet": "dates"}
    db.ingest("pressure", books["xlsx"], mend_dates=True, save_profile=profile, **options)
    assert db.ingest("pressure", books["xlsx"], profile=profile, **options).added == 3


def test_running_hours_are_hours(read, shown):
    assert read("failures", shown, sheet="hours")["downtime_h"] == HOURS
    staged = read("lifetimes", shown, sheet="lifetimes")
    assert (staged["time"], set(staged["unit"])) == (HOURS, {"h"})
    staged = read("lifetimes", shown, sheet="lifetimes", unit={"time": "days"})
    assert (staged["time"][1], set(staged["unit"])) == (1, {"days"})
    assert list(read_numbers(shown, [], ReadOptions(sheet="lifetimes")).numbers["time"]) == HOURS


def test_running_hours_beside_plain_numbers_need_a_unit(read):
    assert read("lifetimes", "population;time\nP;36:30\nP;100\n").faults == [(2, "time", "36:30")]
    assert read("lifetimes", "population;Наработка, ч\nP;36:30\nP;100\n")["time"] == [36.5, 100]
    staged = read("lifetimes", "population;time;unit\nP;36:30;h\nQ;1:30:00;min\nR;1:30;cycles\n")
    assert (staged["time"], staged.faults) == ([36.5, 90], [(4, "time", "1:30")])


@pytest.mark.parametrize(
    "header", ["Наработка, ч:мм", "Time to failure, [h]:mm", "Напрацювання (год:хв)", "Running hours"]
)
def test_headers_of_running_hours(read, header):
    staged = read("lifetimes", f"population;{header}\nP;36:30\n")
    assert (staged["time"], staged["unit"]) == ([36.5], ["h"])


def test_a_year_with_a_footnote_mark_is_no_day_number(read):
    staged = read("failures", "act;date;installed\nA;2020¹;1985²\n")
    assert (staged["date"], staged["installed"]) == ([dt.date(2020, 1, 1)], [1985])


def test_a_register_in_a_workbook_is_checked_like_any_sheet(read, book):
    header = ["Incident Number", "Incident Types", "Reported Date", "Company"]
    path = book(header, ["I1", "Fire", dt.date(2020, 3, 4), "A"], ["I2", "Fire", "04/25/2020", "A"])
    with pytest.raises(ReldbError, match=r"'Reported Date'.*--mend-dates"):
        read("failures", path)
    staged = read("failures", path, mend_dates=True)
    assert (staged.layout.profile is not None, staged.codes) == (True, {"serial-dates"})
    assert staged["date"] == [dt.date(2020, 4, 3), dt.date(2020, 4, 25)]


def test_a_merged_measurement_that_an_earlier_version_repeated_is_corrected(db, books, monkeypatch):
    with monkeypatch.context() as earlier:
        earlier.setattr("reldb.store.loading.importing.VERSION", "0.0.1")
        earlier.setattr("reldb.read.files.as_chosen", lambda kind, table, chosen, mend_dates: table)
        db.ingest("certificates", books["xlsx"], sheet="merged")
    counts = "SELECT count(yield_mpa) AS yields, count(impact_energy_j) AS impacts FROM certificates"
    assert db.sql(counts).to_dict()["rows"] == [{"yields": 4, "impacts": 4}]
    db.ingest("certificates", books["xlsx"], sheet="merged")
    assert db.sql(counts).to_dict()["rows"] == [{"yields": 2, "impacts": 4}]


def test_a_registers_text_cells_may_be_thousands(read, book):
    header = [
        "Incident Number",
        "Incident Types",
        "Reported Date",
        "Company",
        "Approximate Volume Released (m3)",
    ]
    rows = [[f"I{n}", "Fire", "04/25/2020", "A", volume] for n, volume in enumerate(["17.400", 17.412])]
    assert read("failures", book(header, *rows), decimal="comma")["released_m3"] == [17_400, 17.412]
    assert read("failures", book(header, *rows))["released_m3"] == [17.4, 17.412]
