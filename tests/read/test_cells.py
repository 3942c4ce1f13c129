"""The number and date parsers, alone and against DuckDB's quick scan."""

import datetime as dt

import pytest
from babel.dates import format_date
from babel.numbers import format_decimal
from hypothesis import example, given, settings
from hypothesis import strategies as st

from reldb.errors import ReldbError
from reldb.read.values.cells import CellError, FlaggedCells
from reldb.read.values.dates import DateStyle, parse_datetime
from reldb.read.values.numbers import NumberStyle, parse_number

MOMENTS = st.datetimes(dt.datetime(1950, 1, 1), dt.datetime(2025, 12, 31))
FORMATS = [
    "%Y-%m-%d %H:%M:%S",
    "%Y-%m-%dT%H:%M:%S.%f",
    "%Y/%m/%d %H:%M",
    "%d.%m.%Y %H:%M:%S",
    "%d.%m.%y %H:%M",
    "%m/%d/%Y %I:%M:%S %p",
    "%d/%m/%y %H:%M:%S,%f",
    "%d-%b-%y %H:%M:%S",
    "%B %d, %Y %I:%M %p",
    "%H:%M:%S %d.%m.%Y",
    "%Y%m%dT%H%M%S",
]


def moment(cell, **style):
    return parse_datetime(cell, DateStyle(**style), FlaggedCells())


def order_of(form):
    return "mdy" if form.startswith("%m") else "dmy"


def as_written(time, form):
    """The time without the parts that the format drops."""
    return time.replace(second=time.second * ("%S" in form), microsecond=time.microsecond * ("%f" in form))


@given(st.decimals(-(10**9), 10**9, places=3), st.sampled_from(["en_US", "ru", "uk", "de", "fr"]))
def test_numbers_formatted_by_babel_are_read_back(value, locale):
    style = NumberStyle("point" if locale == "en_US" else "comma", groups_with_points=locale == "de")
    assert parse_number(format_decimal(value, locale=locale), style) == (float(value), "")


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_any_float_is_read_back_with_either_decimal_mark(value):
    assert parse_number(repr(value), NumberStyle()) == (value, "")
    assert parse_number(repr(value).replace(".", ","), NumberStyle("comma")) == (value, "")


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ("1'234.5", 1234.5),
        ("−1,5", -1.5),
        ("１２.５", 12.5),
        ("2×10⁻³", 0.002),
        ("1,5Е+03", 1500),
        ("8 5/8", 8.625),
        ("8½", 8.5),
    ],
)
def test_rarer_spellings_of_numbers(cell, value):
    assert parse_number(cell, NumberStyle(fractions=True)) == (value, "")


@given(st.text("0123456789.,-+/:eT z", max_size=22) | st.text(max_size=8))
@settings(max_examples=300)
def test_any_text_is_a_value_or_a_cell_error(cell):
    for parse in (lambda: parse_number(cell, NumberStyle())[0] * 0 == 0, lambda: moment(cell).year >= 1850):
        try:
            assert parse()
        except CellError as fault:
            assert str(fault).endswith(".")


@given(MOMENTS, st.sampled_from(FORMATS))
@settings(max_examples=200)
def test_times_formatted_by_strftime_are_read_back(time, form):
    if "%y" in form:
        time = time.replace(year=dt.date.today().year - time.year % 90, day=min(time.day, 28))
    assert moment(time.strftime(form), order=order_of(form)) == as_written(time, form)


@given(MOMENTS, st.sampled_from(["en_US", "en_GB", "ru", "uk"]), st.sampled_from(["medium", "long", "full"]))
@settings(max_examples=200)
@example(dt.datetime(2000, 6, 16), "uk", "full")  # пʼятниця, whose apostrophe is a letter
def test_month_names_formatted_by_babel_are_read_back(time, locale, length):
    assert moment(format_date(time, length, locale)).date() == time.date()


@given(MOMENTS, st.sampled_from([1900, 1904]))
def test_serial_numbers_in_both_epochs(time, epoch):
    time = time.replace(microsecond=0)
    days = (time - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1) - 1462 * (epoch == 1904)
    assert moment(f"{days:.8f}", epoch=epoch) == time


@pytest.mark.parametrize("form", FORMATS)
def test_the_quick_scan_reads_times_as_strftime_wrote_them(read, form):
    times = [
        dt.datetime(1960, 1, 1, 0, 0, 1) + n * dt.timedelta(days=797, seconds=43_207.25) for n in range(28)
    ]
    # Fractions of a second lose their trailing zeros, as many loggers write them.
    cells = [time.strftime(form)[: -4 if "%f" in form else None] for time in times]
    text = "time;pressure_mpa\n" + "".join(f"{cell};5\n" for cell in cells)
    staged = read("pressure", text, set={"segment": "A"}, dates=order_of(form))
    assert staged["time"] == [as_written(time, form) for time in times]


@given(st.lists(st.text("0123456789.,-+e_ ", min_size=1, max_size=7), min_size=30, max_size=30))
@settings(max_examples=12)
def test_the_quick_scan_agrees_with_the_parser_on_any_digits(read, cells):
    text = "segment;run;station_m;offset_m\n" + "".join(f"A;1;{n};{cell}\n" for n, cell in enumerate(cells))
    staged = read("curvature", text, decimal="point", unit={"offset": "m"})
    for row in staged.rows:
        if row["offset_m"] is not None:
            assert parse_number(cells[row["source_row"] - 2], NumberStyle("point")) == (row["offset_m"], "")
    assert len(staged.rows) + len(staged.problems) == len(cells)


@pytest.mark.parametrize(
    ("cells", "lengths"),
    [
        (["1,5", "2.5", "1,234"], [1.5, 2.5, 1.234]),
        (["1,234.5", "2,000"], [1234.5, 2000]),
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1\u00a0234,5", "1.234"], [1234.5, 1.234]),
        (["500 m", "2 км", "3"], [0.5, 2, 3]),
    ],
)
def test_a_column_settles_its_own_marks(read, cells, lengths):
    text = "segment;length_km\n" + "".join(f"S{n};{cell}\n" for n, cell in enumerate(cells))
    assert read("segments", text)["length_km"] == lengths


def test_a_comma_that_nothing_settles_is_refused_until_the_option_is_given(read):
    text = 'segment,length_km\nA,"1,234"\nB,7\n'
    with pytest.raises(ReldbError, match=r"'1,234'.*--decimal"):
        read("segments", text)
    assert read("segments", text, decimal="point")["length_km"] == [1234, 7]
    assert read("segments", text, decimal="comma")["length_km"] == [1.234, 7]


def test_a_comma_is_settled_by_the_range_or_by_another_column(read):
    text = 'certificate,mill,Yield (psi)\n1,A,"52,000"\n'
    assert read("certificates", text)["yield_mpa"] == pytest.approx([358.527379])
    assert read("segments", "segment;length_km;wall_mm\nA;1,234;7,5\n")["length_km"] == [1.234]


def test_a_point_before_three_digits_among_decimal_commas(read):
    def costs(other):
        staged = read("failures", f"act;date;downtime_h;cost\nA;01.02.2020;{other};74.000\n")
        return staged["cost"], staged.codes

    assert costs("8.5") == ([74], set())
    assert costs("8,5") == ([74], {"point-as-decimal"})
    assert costs("1.008,5") == ([74_000], set())


def test_rows_beyond_the_sample_settle_it_or_are_problems(read):
    start = "time;pressure_mpa\n" + "01/02/2024 10:00;5.5\n" * 2500
    rest = (
        "13/02/2024 10:00;5,25\n2024-02-14T10:00+03:00;55 bar\n15/02/2024 10:00;5,250\n16/02/2024 10:00;5_5\n"
    )
    staged = read("pressure", start + rest, set={"segment": "A"})
    assert staged.rows[0]["time"] == dt.datetime(2024, 2, 1, 10)
    assert staged["pressure_mpa"][-2:] == [5.25, 5.5]
    assert staged["time"][-1] == dt.datetime(2024, 2, 14, 7)
    assert staged.faults == [(2504, "pressure_mpa", "5,250"), (2505, "pressure_mpa", "5_5")]


@pytest.mark.parametrize("dates", [["03/04/2021"], ["21-03-05"], ["13/04/2021", "04/13/2021"]])
def test_doubtful_dates_are_refused(read, dates):
    with pytest.raises(ReldbError, match="--dates"):
        read("failures", "act,date\n" + "".join(f"A{n},{date}\n" for n, date in enumerate(dates)))


def test_a_bare_year_is_no_serial_number(read):
    staged = read(
        "segments", "segment,length_km,commissioned\nA,1,1985\nB,1,31048\nC,1,01.06.65\nD,1,31.02.1990\n"
    )
    assert staged["commissioned"] == [dt.date(1985, 1, 1), dt.date(1985, 1, 1), dt.date(1965, 6, 1)]
    assert staged.codes == {"partial-date", "serial-dates"}
    assert staged.faults == [(5, "commissioned", "31.02.1990")]


def test_a_date_keeps_its_local_day(read):
    assert read("failures", "act,date\nA,2021-03-05T00:30+03:00\n")["date"] == [dt.date(2021, 3, 5)]
