from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reldb.stats.rainflow import merge, rainflow

LOGS = st.lists(st.integers(0, 6), max_size=80)


def astm_e1049(values):
    """The standard's three-point rule, step by step."""
    points = []
    for value in values:
        if len(points) > 1 and (points[-1] - points[-2]) * (value - points[-1]) >= 0:
            points[-1] = value
        elif not points or value != points[-1]:
            points.append(value)
    counts, held = Counter(), []
    for point in points:
        held.append(point)
        while len(held) > 2 and abs(held[-1] - held[-2]) >= (earlier := abs(held[-2] - held[-3])):
            holds_start = len(held) == 3
            counts[earlier] += 0.5 if holds_start else 1
            del held[-3 : -2 if holds_start else -1]
    for one, other in pairwise(held):
        counts[abs(other - one)] += 0.5
    return dict(counts)


def tally(counted):
    return dict(zip(*counted.spectrum(), strict=True))


def test_the_standards_own_example():
    assert tally(rainflow([-2, 1, -3, 5, -1, 3, -4, 4, -2])) == {3: 0.5, 4: 1.5, 6: 0.5, 8: 1, 9: 0.5}


@settings(max_examples=200)
@given(LOGS)
def test_agrees_with_astm_e1049_on_logs_full_of_ties(values):
    assert tally(rainflow(values)) == astm_e1049(values)


@pytest.mark.parametrize("shape", ["noise", "walk", "square", "beats"])
def test_agrees_with_astm_e1049_on_long_logs(shape):
    noise, swing = np.random.default_rng(1).normal(size=20_000), (-1.0) ** np.arange(20_000)
    values = {
        "noise": noise,
        "walk": noise.cumsum().round(),
        "square": swing,
        "beats": swing * (1 + np.abs(np.arange(20_000) - 9_000)),
    }[shape]
    assert tally(rainflow(values)) == astm_e1049(values.tolist())


@given(LOGS, LOGS, LOGS)
def test_pieces_merge_to_the_whole_in_any_grouping(one, two, three):
    first, second, third = map(rainflow, (one, two, three))
    whole = astm_e1049(one + two + three)
    assert tally(merge([first, second, third])) == whole
    assert tally(merge([first, merge([second, third])])) == whole
