import datetime as dt
from zoneinfo import ZoneInfo

import pytest
from babel.dates import format_datetime

from reldb.errors import ReldbError
from reldb.read.conversion.rows import RowReader
from reldb.read.fields.bulk_dates import TimestampSql

SEGMENT = {"set": {"segment": "A"}}


@pytest.mark.parametrize("minutes", [60, 20])
@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("start", [dt.datetime(2023, 10, 28, 20), dt.datetime(2023, 3, 25, 20)])
def test_a_local_log_returns_to_utc_as_zoneinfo_made_it(read, start, direction, minutes):
    times = [start + dt.timedelta(minutes=minutes * step) for step in range(30)][::direction]
    local = [time.replace(tzinfo=dt.UTC).astimezone(ZoneInfo("Europe/Kyiv")) for time in times]
    rows = "".join(f"{time:%d.%m.%Y;%H:%M:%S};{sensor};5,5\n" for time in local for sensor in "PQ")
    staged = read("pressure", "Дата;Время;Датчик;Давление, МПа\n" + rows, timezone="Europe/Kyiv", **SEGMENT)
    assert staged["time"][::2] == staged["time"][1::2] == times


def test_a_time_that_clocks_skipped_is_a_problem(read):
    text = "time,pressure_mpa\n2023-03-26 03:30,5\n"
    assert "skipped" in read("pressure", text, timezone="Europe/Kyiv", **SEGMENT).problems[0]["message"]
    assert read("pressure", text, timezone="+02:00", **SEGMENT)["time"] == [dt.datetime(2023, 3, 26, 1, 30)]
    with pytest.raises(ReldbError, match="Did you mean 'Europe/Kyiv'"):
        read("pressure", text, timezone="Europe/Kyyiv", **SEGMENT)


@pytest.mark.parametrize(
    "cell",
    ["2024-01-01T12:00:00+02:00", "2024-01-01T10:00:00Z", "2024-01-01 04:30:00.000-0530", "1704103200"],
)
def test_offsets_outrank_the_timezone(read, cell):
    staged = read("pressure", f"time,pressure_mpa\n{cell},5\n", timezone="Asia/Tokyo", **SEGMENT)
    assert staged["time"] == [dt.datetime(2024, 1, 1, 10)]


def test_times_with_and_without_offsets_are_reported(read):
    text = "time,pressure_mpa\n2024-01-01 10:00Z,5\n2024-01-01 11:00,5\n"
    assert read("pressure", text, **SEGMENT).codes == {"mixed-offsets"}


def test_a_column_for_each_sensor(read):
    text = (
        "Timestamp,PT-101,PT-102,TT-101\n,bar,psig,°C\n"
        "2024-01-01 00:00,49.1,Bad,10\n2024-01-01 01:00,I/O Timeout,1000,11\n2024-01-01 02:00,,5O,12\nlater,1,2,3\n"
    )
    staged = read("pressure", text, **SEGMENT)
    readings = [(row["source_row"], row["sensor"], row["pressure_mpa"]) for row in staged.rows]
    assert readings == [
        (3, "PT-101", 4.91),
        (3, "PT-102", None),
        (4, "PT-101", None),
        (4, "PT-102", 6.894757293168),
    ]
    assert staged.faults == [(5, "PT-102 psig", "5O"), (6, "Timestamp", "later")]


@pytest.mark.parametrize(
    ("headers", "options", "sensors"),
    [
        ("PT-1.PV,PT-2.PV,TT-1.PV", {"unit": {"pressure": "bar"}}, ["PT-1.PV", "PT-2.PV"]),
        ("In,Out,Mid", {"unit": {"pressure": "bar"}}, ["In", "Out", "Mid"]),
        ("X1,X2,Y", {"unit": {"pressure": "bar"}, "map": {"pressure": "X*"}}, ["X1", "X2"]),
        (
            "Inlet pressure (bar),Outlet pressure (bar),Alarm limit (bar)",
            {},
            ["Inlet pressure", "Outlet pressure"],
        ),
    ],
)
def test_which_columns_are_sensors(read, headers, options, sensors):
    staged = read("pressure", f"Time,{headers}\n2024-01-01 00:00,50,50,50\n", **SEGMENT, **options)
    assert (staged["sensor"], staged["pressure_mpa"]) == (sensors, [5] * len(sensors))


@pytest.mark.parametrize(
    ("header", "sensors"),
    [
        (",PT1 (bar),PT2 (bar)", ["PT1", "PT2"]),
        ("Export\nTag:,PT1,PT2\nDescription:,In,Out\nUnits:,barg,barg\nTimestamp,,", ["PT1 In", "PT2 Out"]),
    ],
)
def test_historians_headers(read, header, sensors):
    staged = read("pressure", f"{header}\n2024-01-01 00:00:00,50,60\n", **SEGMENT)
    assert (staged["sensor"], staged["pressure_mpa"], staged.problems) == (sensors, [5, 6], [])


def test_a_second_pressure_beside_the_plain_one_is_reported(read):
    staged = read("pressure", "Time,Pressure (bar),Air pressure (bar)\n2024-01-01 00:00,50,1\n", **SEGMENT)
    assert (staged["pressure_mpa"], staged.codes) == ([5], {"column-not-read"})


def test_a_row_for_each_reading_with_its_unit_and_quality(read):
    rows = [
        "P1,2024-01-01 00:00,50,bar,Good",
        "P1,2024-01-01 01:00,0,bar,Bad",
        "P2,2024-01-01 00:00,5101.325,kPaa,Good",
    ]
    staged = read(
        "pressure",
        "\n".join(["Tag,Time,Value,Unit,Quality", *rows, "T,2024-01-01 00:00,9,°C,Good"]),
        **SEGMENT,
    )
    assert staged["pressure_mpa"] == [5, None, 5]
    assert staged.faults == [(5, "Value", "9")]


START = dt.datetime(2021, 1, 1, 0, 0, 1)
TIMES = [START + n * dt.timedelta(days=9, seconds=3607) for n in range(40)]


def serial(time):
    return (time - dt.datetime(1899, 12, 30)) / dt.timedelta(days=1)


def unix(time):
    return int(time.replace(tzinfo=dt.UTC).timestamp())


@pytest.fixture
def only_in_bulk(monkeypatch):
    def refuse(_, number, cells, record):
        raise AssertionError(f"Row {number} was read in Python: {cells}")

    monkeypatch.setattr(RowReader, "read", refuse)


@pytest.mark.parametrize(
    "write",
    [
        lambda time: f"{serial(time):.8f}".replace(".", ","),
        lambda time: repr(serial(time)),
        unix,
        lambda time: unix(time) * 1000,
        lambda time: f"{unix(time)}.000",
        lambda time: format_datetime(time, "d MMMM y 'г.', HH:mm:ss", locale="ru"),
        lambda time: format_datetime(time, "dd-MMM-yy HH:mm:ss", locale="uk"),
        lambda time: f"{time:%B %d, %Y %I:%M:%S %p}",
        lambda time: f"{time}.0000000",
        lambda time: f"{int(serial(time))};{serial(time) % 1:.9f}",
        lambda time: f"{time:%d.%m.%Y} 0:00:00;30.12.1899 {time:%X}",
    ],
)
def test_whole_logs_are_converted_in_bulk_and_as_the_parser_would(read, monkeypatch, request, write):
    header = "Date;Time" if ";" in str(write(START)) else "Time"
    text = f"{header};pressure_mpa\n" + "".join(f"{write(time)};5\n" for time in TIMES)
    with monkeypatch.context() as patch:
        patch.setattr("reldb.read.fields.times.parse_sql", lambda *_: TimestampSql("NULL::TIMESTAMP"))
        assert read("pressure", text, **SEGMENT)["time"] == TIMES
    request.getfixturevalue("only_in_bulk")
    assert read("pressure", text, **SEGMENT)["time"] == TIMES


@pytest.mark.parametrize("cell", ["5 400,5", "5\u00a0400.5", "5,400.5", "5.400,5"])
def test_grouped_thousands_are_converted_in_bulk(read, only_in_bulk, cell):
    staged = read("pressure", f"Time;Pressure, kPa\n{START};{cell}\n{START};950\n", **SEGMENT)
    assert staged["pressure_mpa"] == [5.4005, 0.95]


@pytest.mark.parametrize(("header", "hour"), [("Time (UTC+3)", 11), ("Время, МСК", 11), ("time_utc", 14)])
def test_a_header_may_name_the_zone(read, header, hour):
    staged = read("pressure", f"{header};pressure_mpa\n2021-03-05 14:00;5\n", **SEGMENT)
    assert staged["time"] == [dt.datetime(2021, 3, 5, hour)]


def test_elapsed_seconds_are_no_years(read):
    assert read("pressure", "Time,pressure_mpa\n2000,5\n", **SEGMENT).faults == [(2, "Time", "2000")]


def test_other_instruments_among_the_tags_are_no_pressures(read):
    text = "Tag,Time,Value\n" + "".join(f"{tag},{START},20\n" for tag in ("PT101.PV", "TT101.PV", "Outlet"))
    staged = read("pressure", text, unit={"pressure": "bar"}, **SEGMENT)
    assert (staged["sensor"], staged.faults) == (["PT101.PV", "Outlet"], [(3, "Tag", "TT101.PV")])
    assert len(read("pressure", text, unit={"pressure": "bar"}, map={"sensor": "Tag"}, **SEGMENT).rows) == 3


def test_wincc_archive_with_its_validity_and_service_rows(read):
    text = (
        "VarName;TimeString;VarValue;Validity;Time_ms\nP;05.03.2021 14:00:00;55,1;1;44260583333,3\n"
        "$RT_OFF$;05.03.2021 14:01:00;0;2;44260584027,7\nP;05.03.2021 14:02:00;0;0;44260584722,2\n$RT_COUNT$;4;;;\n"
    )
    staged = read("pressure", text, unit={"pressure": "bar"}, **SEGMENT)
    assert (staged["pressure_mpa"], staged.problems) == ([5.51, None], [])


def test_each_sensor_with_its_own_times(read):
    text = f"P_in Time;P_in ValueY;P_out Time;P_out ValueY\n{TIMES[0]};50;{TIMES[1]};60\n;;{TIMES[2]};70\n"
    staged = read("pressure", text, unit={"pressure": "bar"}, **SEGMENT)
    assert (staged["time"], staged["pressure_mpa"], staged.problems) == (TIMES[:3], [5, 6, 7], [])


def test_each_sensor_with_its_own_quality(read):
    text = f"Time,PT1 (bar),PT1 Quality,PT2 (bar),PT2 Quality\n{START},50,Good,0,Bad\n"
    staged = read("pressure", text, **SEGMENT)
    assert (staged["pressure_mpa"], staged.extras[1]["PT2 Quality"]) == ([5, None], "Bad")


def test_quality_codes_are_read_only_where_their_meaning_shows(read):
    def log(*codes):
        return read(
            "pressure", "Time,pressure_mpa,Quality\n" + "".join(f"{START},5,{c}\n" for c in codes), **SEGMENT
        )

    assert log(*[0] * 2500, 192)["pressure_mpa"][-2:] == [None, 5]
    assert (log(0, 1)["pressure_mpa"], log(0, 1).codes) == ([5, 5], {"column-not-read"})
