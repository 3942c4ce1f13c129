"""Pooled logs against sums over every reading."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from reldb.errors import ReldbError
from reldb.stats.logs import pooling
from reldb.stats.logs.cells import Cells, pooled
from reldb.stats.logs.stretch import RANGE_ERROR, Readings, Stretch, pooled_stretch, whole_stretch
from reldb.stats.logs.timeline import Timeline

SECOND, DAY, FIRST_DAY = 1e6, 86_400e6, 19_000


def readings(size, seed=0):
    random = np.random.default_rng(seed)
    pressure, temperature = random.uniform(3.3, 7.2, size).round(6), random.uniform(-11.3, 48, size).round(4)
    temperature[5::17] = np.nan
    return pressure, temperature


def extremes(table):
    """The rows that pooling keeps, where temperatures span 32 to 64 K and so fall into bands of 1 K."""
    tops = table.groupby(np.floor(table.temperature), dropna=False).pressure.idxmax()
    return sorted({*tops, table.pressure.idxmin(), table.temperature.idxmin(), table.temperature.idxmax()})


@pytest.mark.parametrize("most", [8000, 4900, 3000, 1500, 600, 5])
def test_cells_match_a_pandas_grouping(most):
    seconds = np.random.default_rng(1).uniform(0.1, 2, 9000)
    rows = Cells.of_readings(*readings(9000), seconds)
    found, taken = pooled(rows, most)
    table = pd.DataFrame(rows._asdict()).assign(squared_seconds=seconds**2, readings=1.0)
    kept = table.loc[extremes(table)]
    rest = table.drop(kept.index)

    def grouped(pressure_step, temperature_step):
        weighted = rest.assign(**{name: rest[name] * rest.seconds for name in ("pressure", "temperature")})
        keys = [rest.temperature // temperature_step, rest.pressure // pressure_step]
        sums = weighted.groupby(keys, dropna=False).sum(min_count=1)
        return sums.assign(pressure=sums.pressure / sums.seconds, temperature=sums.temperature / sums.seconds)

    # The finer step doubles, at 32 K to 1 MPa, down to 32 steps of pressure and 8 of temperature.
    ladder = [(2.0**-k, 1) for k in (8, 7, 6, 5, 4)] + [(1 / 16, 2), (1 / 8, 2), (1 / 8, 4), (1 / 8, 8)]
    steps = next((pair for pair in ladder if len(grouped(*pair)) <= most), ladder[-1])
    assert taken == steps
    np.testing.assert_allclose(np.transpose(found), pd.concat([grouped(*steps), kept]), rtol=1e-9, atol=1e-10)


def test_steady_readings_pool_into_their_own_value():
    rows = Cells.of_readings(np.full(9, 0.1), np.full(9, np.nan), np.arange(1.0, 10))
    found, steps = pooled(rows, 3)
    np.testing.assert_array_equal(found, [[0.1, 0.1], [np.nan] * 2, [8, 1], [44, 1], [284, 1]])
    assert steps == (0, 0)


def test_a_stretch_is_packed_in_the_stored_order():
    log = Readings(np.array([0, 2, 2, 5, 70]) * SECOND, np.array([1, 2, 3, np.nan, 4]), np.arange(5.0))
    nan, s = np.nan, SECOND
    singles = [0, 2 * s, 2 * s, 70 * s, 1, 2, 3, 4, 0, 1, 2, 4, 2 * s, 3 * s, 3 * s, nan, 1, 2, 2, 1]
    holes = [nan, 2 * s, 70 * s, nan, 5 * s, nan, 0, 70 * s, nan]
    packed = [0, 70 * s, 0, 0, 0, 4, 3, 2, 0, 0, 0, *singles, *holes, 2 * s, 3 * s, 1, 1]
    np.testing.assert_array_equal(whole_stretch(log).packed(), packed)
    np.testing.assert_array_equal(Stretch.unpacked(np.array(packed)).packed(), packed)


@pytest.mark.parametrize(("size", "most"), [(1000, 300), (16_000, 1000), (40_000, 2048)])
def test_a_pooled_stretch_keeps_its_time_in_a_bounded_number_of_cells(size, most):
    time = np.cumsum(np.random.default_rng(2).uniform(1, 2, size) * SECOND).round()
    time[700:] += 59.5 * SECOND
    stretch = pooled_stretch(Readings(time, *readings(size)))
    assert most / 2 < stretch.cells.pressure.size <= most
    assert {time[0], time[699], time[-1]} <= set(stretch.singles.time)
    assert stretch.cells.seconds.sum() + np.nansum(stretch.singles.span) / SECOND == approx(
        np.ptp(time) / SECOND
    )
    spans = stretch.spans.values.repeat(stretch.spans.counts.astype(int)) / np.sort(np.diff(time))
    assert 1 <= spans.min() < 1 + 2**-10 < spans.max() <= 1 + 2**-9


def test_short_silences_are_listed_from_a_whole_log_and_refused_from_a_pooled_one():
    time = np.array([0, 1, 2, 12, 13, 14, 74, 75, 136, 137]) * SECOND
    log = Readings(time, np.array([1, 2, 3, 2, 3, 2, 3, 2, 3, 9.0]), np.full(10, np.nan))
    gaps = Timeline([whole_stretch(log)], 5 * SECOND).gaps()
    assert (np.array(gaps) / SECOND).tolist() == [[2, 14, 75], [10, 60, 61], [0, 0, 0]]
    assert Timeline([pooled_stretch(log)], 60 * SECOND).long_intervals().tolist() == [61 * SECOND]
    with pytest.raises(ReldbError, match="daily summaries"):
        Timeline([pooled_stretch(log)], 5 * SECOND)
    assert Timeline([whole_stretch(log.at(slice(1)))], DAY).singles()[1].seconds.tolist() == [3600]


def test_an_instant_that_two_stretches_share_counts_once():
    log = Readings(np.array([0, 1, 3, 7, 15]) * SECOND, np.arange(5.0), np.full(5, np.nan))
    timeline = Timeline([whole_stretch(log.at(rows)) for rows in (slice(3), slice(2, 4), slice(4, 5))], DAY)
    assert timeline.singles()[1].seconds.tolist() == [1, 2, 4, 8, 3]


def logged(days, each_day, every_s, summarise):
    """A timeline and its readings, each of which holds for `every_s`."""
    day = np.repeat(days, each_day)
    time = (FIRST_DAY + day) * DAY + np.tile(np.arange(each_day) + 10, len(days)) * every_s * SECOND
    log = Readings(time, *readings(time.size))
    stretches = [summarise(log.at(np.flatnonzero(day == each))) for each in days]
    return Timeline(stretches, 3600 * SECOND), pd.DataFrame(log._asdict()).assign(day=day)


@pytest.mark.parametrize(
    ("days", "very_long", "days_a_slot"),
    [([0, 1, 3], False, 1), ([0, 1, 255], True, 1), ([0, 1, 2, 256], True, 2), ([0, 1, 2, 600], False, 1)],
)
@pytest.mark.parametrize("summarise", [whole_stretch, pooled_stretch])
def test_slots_days_and_peaks_match_a_pandas_grouping(days, very_long, days_a_slot, summarise, monkeypatch):
    monkeypatch.setattr(pooling, "_MOST_ROWS", 256 * 150)
    timeline, table = logged(days, 700, 0.5, summarise)
    log = pooling.PooledLog(timeline.first, timeline.last, very_long=very_long)
    log.add(timeline)
    log.add(timeline)
    slots, rows = log.rows(sliced=None)
    assert (np.diff(slots) >= 0).all()
    sums = table.groupby(table.day // days_a_slot).pressure.agg(["size", "sum"])
    assert np.unique(slots).tolist() == sums.index.tolist()
    for column, expected in ((rows.readings / 2, "size"), (rows.pressure * rows.seconds, "sum")):
        assert np.bincount(slots, column)[sums.index] == approx(sums[expected].to_numpy())
    assert timeline.readings == len(table)
    means = table.groupby("day").pressure.mean().reindex(range(days[-1] + 1))
    np.testing.assert_allclose(log.daily_means(), means)

    peaks = pd.DataFrame(log.peaks()._asdict())
    for day, part in table.groupby("day"):
        kept = part.loc[extremes(part)] if very_long else part
        found = set(peaks.pressure_mpa[peaks.day == FIRST_DAY + day])
        assert found == set(kept.pressure) if summarise is whole_stretch else part.pressure.max() in found
    assert (log.steps.pressure > 0) == (very_long or summarise is pooled_stretch)
    if very_long:
        assert np.bincount(slots).max() < 400
    elif summarise is whole_stretch:
        assert rows.pressure.tolist() == table.sort_values(["day", "pressure"]).pressure.tolist()


def test_a_short_log_is_cut_into_sixteen_equal_slices():
    timeline, _ = logged([0], 160, 7, whole_stretch)
    log = pooling.PooledLog(timeline.first, timeline.last, very_long=False)
    log.add(timeline)
    assert np.bincount(log.rows(sliced=(timeline.first, timeline.last))[0]).tolist() == [10] * 16


@pytest.mark.parametrize(("each_day", "pooled_days"), [(100, False), (101, True)])
def test_a_day_of_a_hundred_readings_keeps_them_all_as_peaks(each_day, pooled_days):
    timeline, table = logged([0, 1, 2], each_day, 0.5, whole_stretch)
    log = pooling.PooledLog(timeline.first, timeline.last, very_long=True)
    log.add(timeline)
    assert (np.unique(log.peaks().day, return_counts=True)[1] < each_day).tolist() == [pooled_days] * 3
    assert log.rows(sliced=None)[1].pressure.tolist() == table.pressure.tolist()


@pytest.mark.parametrize(("last_day", "slots"), [(2, 3), (256, 129), (600, 201)])
def test_the_rows_allowed_are_divided_among_the_slots(last_day, slots, monkeypatch):
    timeline, _ = logged([0, last_day], 700, 0.5, whole_stretch)
    for most_rows, is_pooled in ((700 * slots, False), (700 * slots - 1, True)):
        monkeypatch.setattr(pooling, "_MOST_ROWS", most_rows)
        log = pooling.PooledLog(timeline.first, timeline.last, very_long=True)
        log.add(timeline)
        assert (log.rows(sliced=None)[0].size < 1400) == is_pooled


def test_a_run_of_marks_is_one_gap_from_its_first_mark():
    log = Readings(np.array([0, 1, 3, 7, 9]) * SECOND, np.array([1, np.nan, np.nan, 2, np.nan]), np.zeros(5))
    gaps = Timeline([whole_stretch(log)], DAY).gaps()
    assert np.array(gaps).tolist() == [[SECOND, 9 * SECOND], [6 * SECOND, 0], [1, 1]]


@pytest.mark.parametrize("count", [512, 513])
def test_over_512_ranges_fall_into_classes_of_a_64th_of_an_octave_at_their_cubic_means(count):
    ranges = 1 + np.arange(1, count + 1) / 1024
    pressure = np.array([9, *np.column_stack([0 * ranges, ranges]).ravel(), 0])
    stretch = pooled_stretch(Readings(np.arange(pressure.size) * SECOND, pressure, 0 * pressure))
    classes = np.split(ranges, np.arange(16, count, 16) if count > 512 else count)
    assert stretch.ranges_rounded == (count > 512)
    assert approx(16 / 1024) == RANGE_ERROR
    assert stretch.closed.values == approx([np.mean(part**3) ** (1 / 3) for part in classes], rel=1e-12)
    assert stretch.closed.counts.tolist() == [part.size for part in classes]


def test_a_pooled_log_without_short_silences_accepts_any_limit_and_a_day_of_a_second_has_its_mean():
    timeline = Timeline(
        [pooled_stretch(Readings(np.arange(5) * SECOND / 10, np.arange(5.0), np.zeros(5)))], SECOND
    )
    log = pooling.PooledLog(timeline.first, timeline.last, very_long=False)
    log.add(timeline)
    assert log.daily_means() == approx([2])


def test_a_gap_that_crosses_stretches_starts_at_its_first_mark():
    log = Readings(np.array([0, 1, 3, 7]) * SECOND, np.array([1, np.nan, np.nan, 2]), np.zeros(4))
    gaps = Timeline([whole_stretch(log.at(rows)) for rows in (slice(2), slice(2, 4))], DAY).gaps()
    assert np.array(gaps).tolist() == [[SECOND], [6 * SECOND], [1]]


def test_short_silences_keep_their_order_among_long_ones():
    time = np.array([0, 100, 101, 111, 112, 300, 320, 321]) * SECOND
    timeline = Timeline([whole_stretch(Readings(time, np.ones(8), np.zeros(8)))], 5 * SECOND)
    assert (timeline.long_intervals() / SECOND).tolist() == [100, 10, 188, 20]
    assert (timeline.first, timeline.last) == (0, time[-1])
