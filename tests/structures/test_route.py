import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.special import ndtr

from reldb.analyses.calc.compute import calculate
from reldb.errors import ReldbError

PART = {
    "length": "6 km",
    "correlation_length": "500 m",
    "pipe_reliability": 0.9999,
    "weld_reliability": 0.999,
}
SECTION = {
    "outer_diameter": "1020 mm",
    "wall": "11 mm",
    "pressure": "7 MPa",
    "yield_strength": {"mean": "410 MPa", "sd": "20 MPa"},
    "defect_area": {"mean": 0.004, "sd": 0.002},
    "defect_factor": 6,
}


def of_section(**changes):
    return {"length": "1 km", "correlation_length": "200 m", "section": SECTION | changes}


def test_strings_and_inspection_follow_the_formulas(calc):
    result = calc("route", part=[PART | {"rolled_weld_reliability": 0.9998, "inspected_share": "25 %"}])
    assert result.correlated.reliability == approx(0.9999**12 * 0.99925**5 * 0.99985**8)
    assert result.independent.reliability == approx(0.9999**539 * 0.99925**180 * 0.99985**360)
    assert result.correlated.reliability_without_inspection == approx(0.9999**12 * 0.999**5 * 0.9998**8)
    assert result.verdict == "undecided"


def test_parts_multiply_and_parallel_lines_back_each_other_up(calc):
    one = 0.9999**12 * 0.999**13
    result = calc("route", part=[PART, PART | {"line": "A"}, PART | {"line": "B"}, PART | {"line": "A"}])
    assert result.correlated.reliability == approx(one * (1 - (1 - one**2) * (1 - one)))


@pytest.mark.parametrize("bound", ["correlated", "independent"])
def test_the_needed_element_reliability_gives_the_target(calc, bound):
    parts = [PART, PART | {"line": "A"}, PART | {"line": "B"}]
    needed = getattr(calc("route", part=parts), bound).element_reliability_needed
    again = calc(
        "route", part=[part | {"pipe_reliability": needed, "weld_reliability": needed} for part in parts]
    )
    assert getattr(again, bound).reliability == approx(0.95)


@pytest.mark.parametrize(("element", "reliability"), [(0, 0), (1, 1)])
def test_certain_elements_give_a_certain_route(calc, element, reliability):
    result = calc("route", part=[PART | {"pipe_reliability": element, "weld_reliability": element}])
    assert result.correlated.reliability == result.independent.reliability == reliability


@pytest.mark.parametrize("damaged", [0, 7, 200])
def test_storability_has_scipys_exact_interval(calc, damaged):
    stock = calc("route", delivery={"pipes": 200, "damaged": damaged}).storability
    assert (stock.low, stock.high) == approx(tuple(stats.binomtest(200 - damaged, 200).proportion_ci()))


def test_with_nothing_shared_the_estimate_is_the_independent_bound(calc):
    result = calc("route", part=[of_section()])
    assert result.parts[0].pipe_reliability == approx(ndtr((410 - 7 * 998 / 22) / 20), abs=1e-7)
    assert result.estimate.q == approx(result.independent.q, rel=0.02)


def test_the_estimate_matches_a_simulation_of_every_joint(calc):
    random = {
        "pressure": {"mean": "6.5 MPa", "sd": "0.2 MPa"},
        "temperature_difference": "35 K",
        "wall": {"mean": "11 mm", "sd": "0.2 mm"},
        "curvature": {"mean": "0.0004 1/m", "sd": "0.0002 1/m"},
    }
    result = calc("route", part=[of_section(**random) | {"inspected_share": 0.5}])
    rng, shape = np.random.default_rng(0), (20_000, 5, 18, 2)
    areas = rng.normal(0.004, 0.002, shape) * (0, 1) * (rng.random(shape) > 0.5)
    hoop = rng.normal(6.5, 0.2, (shape[0], 1, 1, 1)) * 998 / (2 * rng.normal(11, 0.2, shape))
    bending = 206_000 * 0.51 * np.abs(rng.normal(4e-4, 2e-4, (*shape[:2], 1, 1)))
    compression = np.maximum(bending + 1.2e-5 * 206_000 * 35 - 0.3 * hoop, 0)
    failed = rng.normal(410, 20, shape) * (1 - 6 * areas) <= np.sqrt(
        hoop**2 + hoop * compression + compression**2
    )
    simulated = failed.any(axis=(1, 2, 3)).mean()
    assert result.estimate.q == approx(simulated, abs=4 * np.sqrt(simulated / shape[0]))
    assert result.correlated.q < result.estimate.q < result.independent.q


def test_when_only_the_load_scatters_the_route_is_as_one_section(calc):
    load = {"yield_strength": "400 MPa", "defect_area": 0, "pressure": {"mean": "7 MPa", "sd": "0.5 MPa"}}
    result = calc("route", part=[of_section(**load)])
    assert result.estimate.q == approx(ndtr((7 - 400 * 22 / 998) / 0.5), rel=0.05)
    assert "shared-loads" in [warning.code for warning in result.warnings]


def test_a_section_file_is_found_beside_the_route_and_recorded(db, tmp_path):
    (tmp_path / "bend.toml").write_text(
        'outer_diameter = "1020 mm"\nwall = "11 mm"\npressure = "7 MPa"\n'
        'yield_strength = { mean = "410 MPa", sd = "20 MPa" }'
    )
    (tmp_path / "route.toml").write_text(
        '[[part]]\nlength = "1 km"\ncorrelation_length = "200 m"\nsection = "bend.toml"'
    )
    result = db.calc("route", tmp_path / "route.toml")
    assert calculate("route", result.case).to_dict() == result.to_dict()
    named = {"part": [result.case["part"][0] | {"section": str(tmp_path / "bend.toml")}]}
    with pytest.raises(ReldbError, match=r"part\[1\].section"):
        calculate("route", named)


def test_the_estimate_for_one_joint_keeps_the_correlation_of_its_loads(calc):
    loads = {
        "pressure": {"mean": "6 MPa", "sd": "0.4 MPa"},
        "temperature_difference": {"mean": "50 K", "sd": "12 K"},
        "defect_area": 0,
        "load_correlation": 0.8,
    }
    result = calc("route", part=[of_section(**loads) | {"length": "1 km"}], joints_per_km=1)
    assert result.estimate.q == approx(2 * (1 - result.parts[0].pipe_reliability), rel=0.1)


def test_failures_at_the_test_take_a_sections_test_loads(calc):
    service = {"pressure": {"mean": "5.5 MPa", "sd": "0.2 MPa"}}
    both = calc("route", part=[of_section(**service, test={"pressure": "7 MPa"})])
    tested, untested = (calc("route", part=[of_section(**loads)]) for loads in ({}, service))
    assert both.correlated.expected_failures == tested.correlated.expected_failures
    assert both.correlated.q == untested.correlated.q < tested.correlated.q / 1000
    codes = [[warning.code for warning in result.warnings] for result in (both, tested, untested)]
    assert codes == [[], [], ["no-test-loads"]]
