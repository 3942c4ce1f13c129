"""Logs whose rows are out of order, whose days close at 00:00, or whose repeated hour is in two files."""

import datetime as dt
import random

import pytest

from reldb.errors import ReldbError

KYIV = {"timezone": "Europe/Kyiv"}
HOUR = dt.timedelta(hours=1)
START = dt.datetime(2024, 1, 10)


def log(times, first_mpa=5.0):
    """`times` are clock times of the night when Kyiv's 03:00 to 04:00 comes twice."""
    rows = (f"2024-10-27 {time},S,{first_mpa + n / 100:.2f}\n" for n, time in enumerate(times.split()))
    return "time,segment,pressure_mpa\n" + "".join(rows)


def steps_back(result):
    return [found.message for found in result.warnings if found.code == "time-steps-back"]


def in_time_order(db):
    return [row["pressure_mpa"] for row in db.sql("FROM pressure ORDER BY time, pressure_mpa").rows]


def times_of(db):
    return [row["time"] for row in db.export("pressure").rows]


def readings(pairs):
    return [{"time": START + hours * HOUR, "segment": name, "pressure_mpa": 5} for name, hours in pairs]


@pytest.mark.parametrize(
    "pairs",
    [
        [("A", hours) for hours in range(30, -1, -1)],
        [(name, hours) for name in "AB" for hours in range(30)],
        [(name, hours) for name in "AB" for hours in range(30, -1, -1)],
        [(name, hours + lag) for hours in range(30) for name, lag in (("A", 5), ("B", 0))],
        [(name, day + hours) for day in (0, 24) for name in "AB" for hours in range(24)],
        [("A", 1), ("A", 2), ("B", 9), ("B", 8)],
        [("A", 1), ("A", 1), ("A", 2)],
        [("A", 12), ("A", 0)],
    ],
)
def test_each_sensor_may_run_either_way(load, db, pairs):
    assert not steps_back(load("pressure", readings(pairs)))
    assert times_of(db) == [START + hours * HOUR for _, hours in pairs]


@pytest.mark.parametrize("options", [{}, {"dry_run": True}, {"summaries_only": True}, KYIV])
@pytest.mark.parametrize(("direction", "row"), [(1, 6005), (-1, 5)])
def test_a_step_back_is_found_among_other_sensors_and_far_down(load, options, direction, row):
    pairs = [(name, n / 60) for n in range(3003) for name in "AB"]
    pairs[6002], pairs[6003] = pairs[6002], ("B", 1)
    pairs = pairs[::direction]
    (message,) = steps_back(load("pressure", readings(pairs), **options))
    assert f"rows: {row - (direction < 0)}; first from 2024-01-12 02:00:00 to 2024-01-10 01:00:00" in message


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize(
    ("header", "form", "step", "options"),
    [
        ("Дата;Время", "%d.%m.%Y;{}", 1, {}),
        ("Дата;Час", "%d.%m.%Y;{}:00", 12, KYIV),
        ("time", "%Y-%m-%d {}", 2, {}),
    ],
)
@pytest.mark.parametrize("midnight", ["00:00", "24:00"])
def test_a_day_that_closes_at_midnight_ends_on_the_next(
    load, db, direction, header, form, step, options, midnight
):
    times = [START + hours * HOUR for hours in range(step, 49, step)][::direction]
    cells = [
        (time - HOUR).strftime(form).format(f"{time:%H:%M}" if time.hour else midnight) for time in times
    ]
    rows = "".join(f"{cell};{sensor};5\n" for cell in cells for sensor in "PQ")
    loaded = load("pressure", f"{header};sensor;pressure_mpa\n{rows}", set={"segment": "S"}, **options)
    assert not steps_back(loaded)
    assert times_of(db)[::2] == times_of(db)[1::2] == [time - 2 * HOUR * bool(options) for time in times]


@pytest.mark.parametrize(
    "hours", [[13, 14, 15, 0, 1, 2], [3, 4, 5, 0, 25], [*random.Random(0).sample(range(1, 23), 22), 23, 0]]
)
def test_a_midnight_that_closes_no_day_stays_as_written(load, db, hours):
    assert steps_back(load("pressure", readings(("A", hour) for hour in hours)))
    assert times_of(db) == [START + hour * HOUR for hour in hours]


NIGHT = ["02:30", "03:00", "03:20", "03:40", "03:00", "03:20", "03:40", "04:00"]
PRESSURES = [round(5 + n / 100, 2) for n in range(len(NIGHT))]


def parts(*cuts):
    return [log(" ".join(NIGHT[a:b]), PRESSURES[a]) for a, b in zip((0, *cuts), (*cuts, None), strict=True)]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("cut", [2, 3, 4, 5, 6])
def test_the_repeated_hour_may_be_cut_anywhere(load, db, cut, order):
    for part in parts(cut)[::order]:
        assert not steps_back(load("pressure", part, **KYIV))
    assert in_time_order(db) == PRESSURES and len(set(times_of(db))) == len(NIGHT)


def test_the_repeated_hour_in_two_files_that_run_newest_first(load, db):
    for header, *rows in map(str.splitlines, parts(4)):
        load("pressure", "\n".join([header, *rows[::-1]]), **KYIV)
    assert in_time_order(db) == PRESSURES and len(set(times_of(db))) == len(NIGHT)


@pytest.mark.parametrize("summaries_only", [False, True])
def test_hourly_files_take_the_passes_in_order(load, db, summaries_only):
    loaded = [load("pressure", part, summaries_only=summaries_only, **KYIV) for part in parts(1, 4, 7)]
    assert [result.added for result in loaded] == [1, 3, 3, 1]
    assert "first pass" in steps_back(loaded[1])[0] and "--timezone UTC+03:00" in steps_back(loaded[2])[0]
    if not summaries_only:
        assert in_time_order(db) == PRESSURES
        assert [load("pressure", part + "\n", **KYIV).unchanged for part in parts(1, 4, 7)] == [1, 3, 3, 1]


def test_an_offset_names_the_pass(load, db):
    _, first, second, _ = parts(1, 4, 7)
    assert "--timezone UTC+02:00" in steps_back(load("pressure", second, dry_run=True, **KYIV))[0]
    load("pressure", second, timezone="UTC+02:00")
    load("pressure", first, **KYIV)
    assert in_time_order(db) == PRESSURES[1:7]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("cut", [3, 4, 5])
def test_without_a_zone_both_passes_are_kept(load, db, cut, order):
    first, second = (load("pressure", part) for part in parts(cut)[::order])
    assert second.revised == 0 and any("Both are kept" in message for message in steps_back(second))
    load("pressure", log("02:30 04:00", 7))
    db.undo(3)
    assert sorted(in_time_order(db)) == PRESSURES
    db.undo(1)
    assert len(in_time_order(db)) == len(NIGHT) - first.added


def test_overlaps_and_corrections_are_no_second_pass(load):
    load("pressure", log("02:30 03:00 03:30"))
    assert load("pressure", log("03:00 03:30 04:00", 5.01)).unchanged == 2
    assert load("pressure", log("02:30 03:00 03:30 04:00", 6)).revised == 4
    load("pressure", log("02:30 03:00 03:30").replace("10-27", "10-26"))
    assert load("pressure", log("03:00 03:30 04:00", 6).replace("10-27", "10-26")).revised == 2


def test_summaries_need_the_zone(load, db):
    first, second = parts(4)
    load("pressure", first, summaries_only=True)
    with pytest.raises(ReldbError, match="load them all with --timezone"):
        load("pressure", second, summaries_only=True)
    db.undo(1)
    assert [load("pressure", part, summaries_only=True, **KYIV).added for part in (second, first)] == [4, 4]
    assert db.status().counts["pressure"] == len(NIGHT)
