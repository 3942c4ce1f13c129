"""Faults far down a file: rows that are cut off, and second headers."""

import datetime as dt
import gzip

import duckdb
import openpyxl
import pytest

from reldb.errors import ReldbError
from reldb.read.files import read_numbers

START = dt.datetime(2024, 1, 1)
HEADER = 'time,segment,"pressure, bar",temperature_c'


def log(count, tail="55.1,12.0", header=HEADER):
    return [header, *(f"{START + dt.timedelta(minutes=n)},S1,{tail}" for n in range(count))]


@pytest.mark.parametrize("place", [2, 2500, 9000])
@pytest.mark.parametrize(
    "save",
    [
        lambda lines: "\n".join(lines).encode(),
        lambda lines: ("\r\n".join(lines) + "\r\n").encode("utf-16"),
        lambda lines: gzip.compress(("\n".join(lines) + "\n").encode()),
    ],
)
def test_a_short_row_of_a_log_is_bad_wherever_it_stands(read, place, save):
    lines = log(9000)
    lines[place] = lines[place].removesuffix("5.1,12.0")
    staged = read("pressure", save(lines))
    assert staged.faults == [(place + 1, "pressure, bar", "5")]
    assert (len(staged.rows), set(staged["pressure_mpa"])) == (8999, {5.51})


def test_a_quoted_delimiter_does_not_hide_a_short_row(read):
    lines = log(30, '"55,1",12')
    lines[9] = lines[9].removesuffix(",12")
    assert [row for row, _, _ in read("pressure", "\n".join(lines) + "\n").faults] == [10]


def test_empty_last_cells_are_no_short_rows(read):
    lines = log(3000)
    lines[2500] = lines[2500].removesuffix("12.0")
    staged = read("pressure", "\n".join([*lines, "End of report"]))
    assert (len(staged.rows), staged.faults, staged.codes) == (3000, [], {"skipped-rows"})


def test_a_logger_that_leaves_out_empty_last_cells(read):
    lines = [line.removesuffix(",12.0") if n % 2 else line for n, line in enumerate(log(100))]
    staged = read("pressure", "\n".join(lines) + "\n")
    assert (len(staged.rows), staged.codes) == (100, {"uneven-rows"})


@pytest.mark.parametrize(
    ("count", "last", "is_bad"),
    [
        (5, "5", True),
        (5, "55", False),
        (2500, "55", True),
        (2500, "55.", True),
        (2500, "5.5", False),
        (2500, "5\n", False),
    ],
)
def test_a_log_that_ends_inside_its_last_value(read, count, last, is_bad):
    text = "\n".join(log(count, "55.1", 'time,segment,"pressure, bar"')).removesuffix("55.1") + last
    assert [row for row, _, _ in read("pressure", text).faults] == [count + 1] * is_bad


def survey(count):
    return "point,nominal_mm,measured_mm,reject_mm\n" + "".join(f"{n},12,11.5,4.0\n" for n in range(count))


@pytest.mark.parametrize(("count", "end"), [(2500, "\nB,12,11.5,4.0\n"), (3, "")])
def test_a_short_row_among_full_rows_of_another_kind(read, count, end):
    staged = read("thickness", survey(count) + "A,12,1" + end, set={"segment": "S", "date": "2020-01-01"})
    assert staged.faults == [(count + 2, "measured_mm", "1")]


def test_a_table_that_may_end_inside_its_last_value_is_reported(read):
    staged = read("segments", "segment,length_km\nA,12.5\nB,14.5\nC,11.0\nD,1")
    assert (len(staged.rows), staged.codes) == (4, {"uneven-rows"})


def test_a_typed_table_may_leave_out_its_remarks_and_is_warned_of_all_the_way_down(read):
    staged = read("segments", "segment,length_km,remark\n" + "A,1,\n" * 2500 + "B,2\nC,3,new\n")
    assert (staged.faults, staged.codes) == ([], {"uneven-rows"})
    assert "2502" in staged.layout.warnings[0].message


@pytest.mark.parametrize("count", [2, 2500])
@pytest.mark.parametrize(
    "second",
    [
        'time,segment,"pressure, MPa",temperature_c',
        'time,segment,temperature_c,"pressure, bar"',
        f",{HEADER}",
        '# time,segment,"pressure, MPa",temperature_c',
        'Время,Участок,"Давление, МПа"',
        'Час,Ділянка,"Тиск, МПа",Температура,Примітка',
        "Time,Where,PT-201,TT-201",
    ],
)
def test_a_second_header_refuses_the_file(read, count, second):
    with pytest.raises(ReldbError, match=f"Row {count + 2} is a second header"):
        read("pressure", "\n".join([*log(count), second, "2025-01-01 00:00,S1,5.7,12\n"]))


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("welds", "Weld,Segment\nW1,S1\nSegment,Weld\nS1,W2\n"),
        ("welds", "Weld,Segment\n" + "W1,S1\n" * 2500 + "Segment,Weld\nS1,W2\n"),
        ("segments", "Segment,Length (km),2020\nA,1,4\nSegment,Length (m),2020\nB,500,4\n"),
        ("segments", "Segment,Length\n,km\nA,1\nB,2\nSegment,Length\n,m\nC,500\n"),
        ("segments", "Segment,Length (km)\nA,1\n\nSegment,Length (km),Wall (mm)\nB,2,8\n"),
    ],
    ids=["names", "names far down", "a year", "row of units", "better header"],
)
def test_second_headers_of_other_kinds(read, kind, text):
    with pytest.raises(ReldbError, match="second header"):
        read(kind, text)


def test_a_second_header_in_a_workbook_in_parquet_and_in_a_file_to_fit(read, tmp_path):
    rows = [["Segment", "Length, km"], ["A", 1], ["B", 2], ["Segment", "Length, m"], ["C", 500]]
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    values = ", ".join(f"('{name}', '{length}')" for name, length in rows[1:])
    duckdb.sql(f'FROM (VALUES {values}) t(Segment, "Length, km")').to_parquet(str(tmp_path / "a.parquet"))
    for path in (tmp_path / "a.xlsx", tmp_path / "a.parquet"):
        with pytest.raises(ReldbError, match="Row 4 is a second header"):
            read("segments", path)
        with pytest.raises(ReldbError, match="Row 4 is a second header"):
            read_numbers(path, ["Length"])


def test_the_same_header_a_signature_and_a_bad_row_are_no_second_header(read):
    lines = [
        *log(3),
        HEADER.upper(),
        "Operator:,Ivanov,Date:,",
        "Bad,S1,Bad,Error",
        "2025-01-01 00:00,S1,57.0,12.0\n",
    ]
    staged = read("pressure", "\n".join(lines))
    assert (len(staged.rows), {row for row, _, _ in staged.faults}) == (4, {6, 7})
