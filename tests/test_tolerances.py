"""A default absolute tolerance must never stand in for a relative one, as probabilities here reach 1e-300."""

import ast
from pathlib import Path

import numpy as np
import pytest

# These have an absolute tolerance of 1e-8 or more unless they are given `atol`.
LENIENT = ("allclose", "isclose", "almost_equal", "assert_frame_equal", "assert_series_equal")


@pytest.mark.parametrize("holder", [float, np.atleast_1d, lambda q: [q], lambda q: {"q": q}])
def test_approx_is_relative_however_small_the_number(holder):
    assert holder(2.64e-12) == pytest.approx(holder(2.6e-12), rel=0.02)
    assert holder(2.7e-12) != pytest.approx(holder(2.6e-12), rel=0.02)
    assert holder(2e-300) != pytest.approx(holder(1e-300))
    assert holder(1e-17) != pytest.approx(holder(0.0))
    assert holder(1e-17) == pytest.approx(holder(0.0), abs=1e-12)


def test_no_test_relies_on_the_absolute_tolerance_of_numpy_or_pandas():
    lenient = [
        f"{path.name}:{call.lineno}"
        for path in Path(__file__).parent.rglob("*.py")
        for call in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(call, ast.Call)
        and (name := ast.unparse(call.func)).endswith(LENIENT)
        and not name.endswith(("assert_allclose", "math.isclose"))
        and "atol" not in [keyword.arg for keyword in call.keywords]
    ]
    assert not lenient
