import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import integrate

from reldb.pipe.crack import CrackedPipe, growth_years, newman_raju

PIPE = CrackedPipe(
    outer_diameter=1020, wall=10, flow_stress=450, toughness=60, length=200, geometry_factor=1.2
)


def nasa_tm_85793(a, c, t, angle):
    """Newman and Raju (1984), the surface crack under tension, at any angle along its front."""
    sin, cos = math.sin(angle), math.cos(angle)
    if a <= c:
        m = (
            1.13 - 0.09 * a / c,
            -0.54 + 0.89 / (0.2 + a / c),
            0.5 - 1 / (0.65 + a / c) + 14 * (1 - a / c) ** 24,
        )
        g = 1 + (0.1 + 0.35 * (a / t) ** 2) * (1 - sin) ** 2
        f, q = ((a / c * cos) ** 2 + sin**2) ** 0.25, 1 + 1.464 * (a / c) ** 1.65
    else:
        m = math.sqrt(c / a) * (1 + 0.04 * c / a), 0.2 * (c / a) ** 4, -0.11 * (c / a) ** 4
        g = 1 + (0.1 + 0.35 * c / a * (a / t) ** 2) * (1 - sin) ** 2
        f, q = ((c / a * sin) ** 2 + cos**2) ** 0.25, 1 + 1.464 * (c / a) ** 1.65
    return (m[0] + m[1] * (a / t) ** 2 + m[2] * (a / t) ** 4) * g * f / math.sqrt(q)


@pytest.mark.parametrize("length", [8, 14, 200])
def test_the_geometry_factor_matches_newman_and_raju(length):
    depths = np.array([0.5, 3, 5, 6.5, 8])
    published = [max(nasa_tm_85793(a, length / 2, 10, angle) for angle in (0, math.pi / 2)) for a in depths]
    assert newman_raju(depths, length, 10) == approx(published, rel=1e-12)


@pytest.mark.parametrize(("z", "folias"), [(4, 3.456**0.5), (49.5, 23.79165625**0.5), (50.5, 4.916)])
def test_collapse_matches_ng_18_with_folias_factor(z, folias):
    pipe = replace(PIPE, length=math.sqrt(z * 10_200), toughness=1e4)
    pressure = 450 * 0.6 / (1 - 0.4 / folias) / 50
    assert pipe.failure_pressure(np.array(4.0)) == approx(pressure)
    assert pipe.failing_depth(pressure) == approx(4, rel=1e-12)
    assert pipe.mode(4) == "collapse"


def test_the_fracture_depth_matches_irwins_closed_form():
    pipe = replace(PIPE, toughness=20)
    assert pipe.failing_depth(5) == approx(1000 / math.pi * (20 / (1.2 * 250)) ** 2, rel=1e-12)
    assert pipe.mode(1.4) == "fracture"
    assert pipe.failing_depth(9.1) == 0  # the flow stress is reached at 9 MPa


@pytest.mark.parametrize(("length", "deepest"), [(200, 8), (6, 6)])
def test_the_search_ends_with_newman_and_rajus_range(length, deepest):
    pipe = replace(PIPE, geometry_factor=None, length=length)
    assert (pipe.failing_depth(0.1), pipe.mode(deepest)) == (deepest, "range")


def test_growth_matches_the_integral_of_paris_law():
    depths, years = growth_years(PIPE, 1, 6, 1e-11, 3, 400)
    closed = 2 * (1e-3**-0.5 - (depths / 1000) ** -0.5) / (1e-11 * 400 * (60 * math.pi**0.5) ** 3)
    assert (depths[0], depths[-1]) == approx((1, 6))
    assert years == approx(closed, rel=1e-10)

    def years_a_mm(a):
        return 1e-3 / (
            4e-9 * (nasa_tm_85793(a, 100, 10, math.pi / 2) * 50 * (math.pi * a / 1000) ** 0.5) ** 3
        )

    found = growth_years(replace(PIPE, geometry_factor=None), 1, 6, 1e-11, 3, 400)[1][-1]
    assert found == approx(integrate.quad(years_a_mm, 1, 6)[0])
