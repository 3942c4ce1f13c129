"""Summaries against a naive reading of the whole log."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reldb.stats.logs.cells import Cells, pooled
from reldb.stats.logs.stretch import RANGE_ERROR, SECOND, Readings, Stretch, pooled_stretch, whole_stretch
from reldb.stats.logs.timeline import Timeline
from reldb.stats.rainflow import rainflow

ROWS = st.lists(
    st.tuples(st.sampled_from([0, 1, 1, 7, 50, 61, 500, 9000]), st.sampled_from([None, 1.0, 2.0, 2.5, 4.0])),
    min_size=1,
    max_size=40,
).filter(lambda rows: any(pressure for _, pressure in rows))


def naive(times, pressures, max_gap):
    """The seconds at each pressure, and the gaps, instant by instant."""
    instants = {}
    for time, pressure in zip(times, pressures, strict=True):
        instants.setdefault(time, []).extend([pressure] if pressure else [])
    spans = {time: later - time for time, later in pairwise(instants)}
    usual = np.median([span for time, span in spans.items() if instants[time]] or [3600])
    held, gaps, in_outage = {}, [], False
    for time, readings in instants.items():
        span = spans.get(time, np.inf)
        for pressure in readings:
            held[pressure] = held.get(pressure, 0) + (span if span <= max_gap else usual) / len(readings)
        if readings and max_gap < span < np.inf:
            gaps.append((time, span, 0))
        if not readings and not in_outage:
            end = next((later for later in instants if later > time and instants[later]), times[-1])
            gaps.append((time, end - time, 1))
        in_outage = not readings
    return held, sorted(gaps)


@given(ROWS, st.sets(st.integers(1, 39)), st.sampled_from([3, 60, 600, 1e5]), st.booleans())
def test_pieces_merge_into_the_naive_reading_of_the_whole(rows, cuts, max_gap, pool):
    times = np.cumsum([step for step, _ in rows]).astype(float)
    pressures = [pressure for _, pressure in rows]
    log = Readings(times * SECOND, np.array(pressures, float), np.full(times.size, np.nan))
    ends = [0, *(cut for cut in sorted(cuts) if cut < times.size and times[cut] > times[cut - 1]), times.size]
    summarise = pooled_stretch if pool and max_gap >= 60 else whole_stretch
    pieces = [Stretch.unpacked(summarise(log.at(slice(*piece))).packed()) for piece in pairwise(ends)]
    timeline = Timeline(pieces, max_gap * SECOND)

    held, gaps = naive(times.tolist(), pressures, max_gap)
    cells = Cells.joined([timeline.singles()[1], *(cells for _, cells in timeline.cells())])
    assert {p: cells.seconds[cells.pressure == p].sum() for p in cells.pressure} == pytest.approx(held)
    assert sorted(map(tuple, np.transpose(timeline.gaps()) / [SECOND, SECOND, 1])) == gaps
    is_reading = ~np.isnan(log.pressure)
    intervals = np.diff(times[is_reading])
    assert (timeline.long_intervals() / SECOND).tolist() == intervals[intervals > max_gap].tolist()
    assert (timeline.readings, timeline.first, timeline.last) == (
        is_reading.sum(),
        *log.time[is_reading][[0, -1]],
    )
    np.testing.assert_array_equal(timeline.cycles().spectrum(), rainflow(log.pressure[is_reading]).spectrum())


@pytest.mark.parametrize("scale", [1e-4, 1, 20])
def test_pooling_again_and_again_moves_no_reading_beyond_the_widest_step(scale):
    random = np.random.default_rng(1)
    rows = whole = Cells.of_readings(
        scale * random.gamma(2, 0.5, 50_000) - 0.1, random.normal(0, 5, 50_000), random.uniform(1, 9, 50_000)
    )
    widest = np.zeros(2)
    for most in (3000, 1000, 400):
        rows, steps = pooled(rows, most)
        widest = np.maximum(widest, steps)
        assert rows.pressure.size <= most + 70
    for column, step in enumerate(widest):
        before, after = whole[column], rows[column]
        assert (after.min(), after.max()) == (before.min(), before.max())
        assert after @ rows.seconds == pytest.approx(before @ whole.seconds, abs=1e-9 * whole.seconds.sum())
        # The k-th lowest reading is still within a step of where it was.
        assert abs(np.sort(after.repeat(rows.readings.astype(int))) - np.sort(before)).max() < step
        lost = np.cov(before, aweights=whole.seconds, bias=True) - np.cov(
            after, aweights=rows.seconds, bias=True
        )
        assert 0 <= lost <= step**2 / 4
    assert rows.squared_seconds.sum() == pytest.approx(whole.squared_seconds.sum())


def test_rounded_ranges_keep_their_count_and_cubes_and_stay_within_the_stated_share():
    random = np.random.default_rng(2)
    time = np.cumsum(random.integers(500_000, 1_500_000, 40_000)).astype(float)
    log = Readings(time, np.cumsum(random.normal(0, 0.01, time.size)), np.full(time.size, np.nan))
    timeline = Timeline(
        [pooled_stretch(log.at(slice(n, n + 10_000))) for n in range(0, 40_000, 10_000)], 1e12
    )
    assert timeline.ranges_rounded
    exact, rounded = (
        ranges.repeat((2 * counts).astype(int))
        for ranges, counts in (rainflow(log.pressure).spectrum(), timeline.cycles().spectrum())
    )
    assert rounded == pytest.approx(exact, rel=RANGE_ERROR)
    assert (rounded**3).sum() == pytest.approx((exact**3).sum(), rel=1e-10)
    assert rounded[-1] == exact[-1]
    assert timeline.singles()[1].seconds[-1] == pytest.approx(np.median(np.diff(time)) / SECOND, rel=0.002)
