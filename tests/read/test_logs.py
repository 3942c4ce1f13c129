import datetime as dt
from zoneinfo import ZoneInfo

import pytest

from reldb.errors import ReldbError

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
