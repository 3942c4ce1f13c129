"""A route against the guide's products, and against quadrature over the loads."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.special import ndtr

from reldb.pipe.route import Part, element_q_for, estimate_route, route_hazard, uninspected

PART = Part(length_km=3, correlation_length_km=0.25, joints_per_km=10, pipe_q=0.002, weld_q=0.005)
NODES, WEIGHTS = np.polynomial.hermite_e.hermegauss(120)
WEIGHTS /= WEIGHTS.sum()


def reliability(parts, bound="correlated"):
    return np.exp(-route_hazard(parts, bound))


@pytest.mark.parametrize(
    ("changes", "correlated", "independent"),
    [
        ({}, 0.998**12 * 0.995**13, 0.998**29 * 0.995**30),
        ({"rolled_weld_q": 0.001}, 0.998**12 * 0.995**5 * 0.999**8, 0.998**29 * 0.995**10 * 0.999**20),
        ({"inspected_share": 0.2}, 0.998**12 * 0.996**13, 0.998**29 * 0.996**30),
        ({"length_km": 0.05}, 0.998**0.2 * 0.995**1.2, 0.995**0.5),
        ({"weld_q": 1}, 0, 0),
    ],
)
def test_a_part_matches_the_guides_product(changes, correlated, independent):
    parts = [replace(PART, **changes)]
    assert [reliability(parts), reliability(parts, "independent")] == approx([correlated, independent])


def test_inspection_makes_a_sections_weld_no_better_than_its_pipe(section):
    part = replace(PART, section=section(), inspected_share=0.25)
    assert (part.after_inspection(0.006), part.after_inspection(0.001)) == approx((0.005, 0.001))
    assert uninspected([part])[0].after_inspection(0.006) == approx(0.006)


def test_lines_combine_as_in_a_block_diagram():
    one = 0.998**12 * 0.995**13
    first, second = replace(PART, line="A"), replace(PART, line="B")
    assert reliability([PART, first]) == approx(one**2)
    assert reliability([first, second, replace(PART, line="C")]) == approx(1 - (1 - one) ** 3)
    assert reliability([PART, first, first, second]) == approx(one * (1 - (1 - one**2) * (1 - one)))
    assert element_q_for([PART], "correlated", 0.9) == approx(1 - 0.9 ** (1 / 25), rel=1e-10)
    assert element_q_for([first, second], "independent", 0.99) == approx(1 - 0.9 ** (1 / 59), rel=1e-10)


def straight(section, **laws):
    """A section that fails by its hoop stress alone, which is 50 times the pressure."""
    return section(temperature_difference=0, curvature=0, **laws)


def test_a_shared_pressure_matches_gauss_hermite_quadrature(section):
    pipe = straight(section, yield_strength=(400, 20), pressure=(6, 0.2), defect_factor=6)
    pipe_q, weld_q = (ndtr((300 + 10 * NODES - 400 * left) / (20 * left)) for left in (1, 0.94))
    holds = WEIGHTS @ ((1 - pipe_q) * (1 - 0.75 * weld_q - 0.25 * pipe_q)) ** 30
    found = estimate_route([replace(PART, section=pipe, inspected_share=0.25)])
    assert (found.q, found.reliability) == approx((1 - holds, holds), rel=2e-5)
    assert found.relative_error < 1e-4


@pytest.mark.parametrize(
    ("joints", "length", "stretches"), [(30, 0.25, 12), (30, 5, 1), (30, 0.01, 30), (1.5, 0.01, 1.5)]
)
def test_curvature_drawn_for_each_length_matches_gauss_hermite_quadrature(section, joints, length, stretches):
    pipe = section(yield_strength=(400, 20), pressure=0, temperature_difference=0, curvature=(0.003, 1e-4))
    element = ndtr((400 - 105_060 * (0.003 + 1e-4 * NODES)) / 20)
    holds = (WEIGHTS @ element ** (2 * joints / stretches)) ** stretches
    found = estimate_route(
        [replace(PART, section=pipe, correlation_length_km=length, joints_per_km=joints / 3)]
    )
    assert found.q == approx(1 - holds, rel=2e-5)


def test_walls_and_defects_drawn_for_each_joint_match_gauss_hermite_quadrature(section):
    pipe = straight(
        section, yield_strength=(400, 20), wall=(10, 0.2), defect_area=(0.02, 0.004), defect_factor=3
    )
    hoop, left = 3000 / (10 + 0.2 * NODES), 1 - 3 * (0.02 + 0.004 * NODES[:, None])
    pipe_q, weld_q = ndtr((hoop - 400) / 20) @ WEIGHTS, WEIGHTS @ ndtr((hoop / left - 400) / 20) @ WEIGHTS
    found = estimate_route([replace(PART, section=pipe, length_km=0.15)])
    assert found.q == approx(1 - ((1 - pipe_q) * (1 - weld_q)) ** 1.5, rel=2e-5)


def test_a_fixed_strength_has_the_normal_tail_of_its_defects(section):
    pipe = straight(section, yield_strength=400, defect_area=(0.025, 0.01), defect_factor=5)
    assert estimate_route([replace(PART, section=pipe)]).reliability == approx(ndtr(2.5) ** 30, rel=0.002)
    sound, broken = (replace(PART, section=straight(section, yield_strength=r)) for r in (301, 299))
    assert [tuple(vars(estimate_route([part])).values()) for part in (sound, broken)] == [
        (1, 0, 0),
        (0, 1, 0),
    ]


def test_the_stated_error_covers_a_step_in_the_load(section):
    found = estimate_route(
        [replace(PART, section=straight(section, yield_strength=345.1, pressure=(6, 0.3)))]
    )
    assert 0.01 < found.relative_error < 0.05
    assert found.q == approx(ndtr(-45.1 / 15), rel=found.relative_error)


@pytest.mark.parametrize("beta", [60, 10, -5, -60])
def test_one_joint_has_both_far_normal_tails(section, beta):
    pipe = straight(section, yield_strength=(300 + beta, 1))
    found = estimate_route([replace(PART, section=pipe, length_km=0.1)])
    assert (found.q, found.reliability) == approx((ndtr(-beta) * (1 + ndtr(beta)), ndtr(beta) ** 2), rel=1e-3)


@pytest.mark.parametrize("pressure", [5, 6.8, 7.7])
def test_wide_defects_in_a_steady_steel_match_gauss_hermite_quadrature(section, pressure):
    pipe = straight(
        section, yield_strength=(400, 1), pressure=pressure, defect_area=(0.05, 0.02), defect_factor=3
    )
    weld_q = WEIGHTS @ ndtr((0.05 - (1 - 50 * pressure / (400 + NODES)) / 3) / 0.02)
    assert estimate_route([replace(PART, section=pipe, length_km=0.1)]).q == approx(weld_q, rel=1e-4)
