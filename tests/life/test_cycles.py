import datetime as dt

import pytest

from reldb.errors import NoDataError, ReldbError

EXAMPLE = [3, 6, 2, 10, 4, 8, 1, 9, 3]
HOURS_A_YEAR = 8766


def log(pressures, *, start=0, every=1, **fields):
    first = dt.datetime(2024, 1, 1) + dt.timedelta(hours=start)
    return [
        {"time": first + dt.timedelta(hours=every * n), "segment": "S1", "pressure_mpa": value} | fields
        for n, value in enumerate(pressures)
    ]


def codes(result):
    return {item.code for item in result.warnings}


@pytest.mark.parametrize("piece", [2, 100])
def test_a_shuffled_log_read_in_pieces_gives_the_standards_example(db, load, monkeypatch, piece):
    monkeypatch.setattr("reldb.store.logs.sensors.PIECE_READINGS", piece)
    readings = log(EXAMPLE)
    load("pressure", readings[1::2] + readings[::2])
    result = db.cycles("S1", step_mpa=3)
    assert (result.count, result.sum_range_cubed_mpa3, result.max_range_mpa) == (4, 1094, 9)
    assert result.cycles_per_year == pytest.approx(4 * HOURS_A_YEAR / 8)
    assert result.equivalent_range_mpa == pytest.approx((1094 / 4) ** (1 / 3))
    assert [(row.to_mpa, row.count) for row in result.histogram] == [(3, 0.5), (6, 2), (9, 1.5)]
    assert codes(result) == {"short-log"}


def test_two_sensors_are_never_one_sequence(db, load):
    load("pressure", log([7, 7.1] * 5, sensor="inlet") + log([4, 5] * 5, start=0.5, sensor="outlet"))
    result = db.cycles("S1")
    assert (result.sensor, result.count, result.max_range_mpa) == ("outlet", 4.5, 1)
    assert "several-sensors" in codes(result)
    assert db.cycles("S1", sensor="inlet").max_range_mpa == pytest.approx(0.1)


def test_a_brief_gauge_does_not_stand_for_the_segment(db, load):
    load("pressure", log([4, 5] * 50, sensor="main") + log([4, 5], every=0.01, sensor="gauge"))
    assert db.cycles("S1").sensor == "main"


def test_gaps_are_not_counted_as_quiet_time(db, load, monkeypatch):
    monkeypatch.setattr("reldb.store.logs.sensors.PIECE_READINGS", 2)
    load("pressure", log([1, 2, 1]) + log([1, 2, 1], start=1000))
    result = db.cycles("S1")
    assert (result.count, result.gaps) == (2, 1)
    assert result.cycles_per_year == pytest.approx(2 * HOURS_A_YEAR / 4)
    assert db.cycles("S1", max_gap_h=0.5).cycles_per_year is None
    assert db.cycles("S1", end="2024-01-01").count == 1


def test_a_range_on_an_edge_is_not_moved_by_rounding(db, load):
    load("pressure", log([7.0, 7.3, 7.2, 7.3, 7.0]))
    assert [row.count for row in db.cycles("S1", step_mpa=0.1).histogram] == [1, 0, 1]
    assert [db.cycles("S1", min_range_mpa=least).count for least in (0.1, 0.11)] == [2, 1]


def test_a_steady_log_has_no_cycles(cli, load):
    load("pressure", log([5, 5, 5]))
    found = cli.json("cycles", "--segment", "S1", "--explain")
    assert (found["count"], found["max_range_mpa"], found["histogram"]) == (0, None, [])


def test_refusals_name_their_cause(db, load):
    load("pressure", log(EXAMPLE) + log([5], segment="S2"))
    with pytest.raises(NoDataError, match="more than one reading"):
        db.cycles("S2")
    with pytest.raises(NoDataError, match="sensor 'x'"):
        db.cycles("S1", sensor="x")
    with pytest.raises(ReldbError, match="--step"):
        db.cycles("S1", step_mpa=1e-9)


def test_the_count_is_explained_and_plotted(cli, load, tmp_path):
    load("pressure", log(EXAMPLE))
    done = cli("cycles", "--segment", "S1", "--explain", "--plot", "cycles.svg", "--lang", "ru")
    assert "0,5 × 9³ + 1 × 8³ + 0,5 × 6³ + 1,5 × 4³ + 0,5 × 3³ = 1\u00a0094" in done.stdout
    assert (tmp_path / "cycles.svg").stat().st_size
