import datetime as dt

import numpy as np
import pytest

from reldb.errors import NoDataError, ReldbError
from reldb.selection import Selection
from reldb.stats.blocks import time_blocks
from reldb.store.logs import pressure
from reldb.store.records import open_store


@pytest.fixture
def read(db):
    def load_of(where=None, start=None, end=None, **options):
        with open_store(db.path) as store:
            return pressure.load_of(store, Selection.of(where, start, end), **options)

    return load_of


def hours_at(found):
    return {
        float(value): float(found.seconds[found.pressure_mpa == value].sum() / 3600)
        for value in found.pressure_mpa
    }


def test_a_reading_holds_until_the_next_and_the_median_fills_gaps(log, read):
    log([0, 1, 3, 27, 77, 80], [1, 2, 3, 4, 5, 6])
    found = read()
    assert hours_at(found) == {1: 1, 2: 2, 3: 24, 4: 3, 5: 3, 6: 3}
    (gap,) = found.coverage.longest_gaps
    assert (gap.start, gap.duration_h, gap.marked) == (dt.datetime(2024, 1, 2, 3), 50, False)
    assert hours_at(read(max_gap_h=50))[4] == 50
    assert read(max_gap_h=50).coverage.gaps == 0


def test_a_run_of_bad_marks_is_one_gap_and_carries_no_weight(log, read):
    log([0, 2, 3, 4, 9, 11, 12, 14], [1.5, 2.5, "Bad", "Bad", 3.5, 4.5, "Bad", "Bad"])
    found = read()
    assert hours_at(found) == {1.5: 2, 2.5: 1, 3.5: 2, 4.5: 1}
    assert [(gap.duration_h, gap.marked) for gap in found.coverage.longest_gaps] == [(6, True), (2, True)]
    assert (found.coverage.readings, found.coverage.gaps, found.coverage.gap_h) == (4, 2, 8)


def test_each_sensor_keeps_its_own_clock(log, read):
    log([0, 10, 20], [1, 1, 2], sensor="inlet")
    log([1, 2, 3], [3, 3, 4])
    assert hours_at(read()) == {1: 20, 2: 10, 3: 2, 4: 1}
    assert read().coverage.sensors == 2
    assert hours_at(read({"sensor": "inlet"})) == {1: 20, 2: 10}


def test_readings_of_one_instant_share_its_interval(load, read):
    # The hour that repeats when the clocks go back.
    times = ["02:00", "02:30", "02:00", "02:30", "03:00"]
    load(
        "pressure",
        [{"time": f"2024-10-27 {t}", "segment": "S1", "pressure_mpa": p} for p, t in enumerate(times, 1)],
    )
    assert hours_at(read()) == {1: 0.25, 2: 0.25, 3: 0.25, 4: 0.25, 5: 0.5}


def test_dates_days_and_missing_temperatures(log, read):
    log([0, 23, 24, 47, 48], [1, 2, 3, 4, 5], temperature_c=[10, 11, "", 13, 14])
    found = read(start="2024-01-02", end="2024-01-02")
    assert found.peaks.day.astype("datetime64[D]").tolist() == [dt.date(2024, 1, 2)] * 2
    np.testing.assert_array_equal(found.temperature_c, [np.nan, 13])


def test_refusals(db, log, read):
    log([0], [5])
    assert read().coverage.readings == 1
    with pytest.raises(NoDataError, match="S2"):
        read({"segment": "S2"})
    with pytest.raises(ReldbError, match="temperature_c"):
        read({"temperature_c": "5"})
    with pytest.raises(ReldbError, match="--max-gap"):
        db.fit("pressure.pressure_mpa", max_gap_h=0)


def test_blocks_lengthen_with_persistence_and_keep_days_whole():
    day, ones = np.repeat(np.arange(343), 2), np.ones(686)
    noise = time_blocks(day, np.random.default_rng(2).normal(size=686), ones)
    assert noise.max() + 1 == 49
    assert (noise[::2] == noise[1::2]).all()
    assert time_blocks(day, np.sin(day / 58), ones).max() + 1 == 8
