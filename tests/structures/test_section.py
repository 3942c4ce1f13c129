import math

import numpy as np
import pytest
from pytest import approx
from scipy import optimize
from scipy.special import ndtr

from reldb.stats.density import kernel_density

HOOP_PER_MPA = 998 / 22
PLAIN = {
    "wall": "11 mm",
    "temperature_difference": None,
    "curvature": None,
    "defect_area": None,
    "defect_factor": None,
}


def codes(result):
    return [warning.code for warning in result.warnings]


def test_hoop_stress_alone_has_the_closed_form_by_every_method(calc):
    result = calc("section", **PLAIN, yield_strength={"mean": "430 MPa", "sd": "19 MPa"})
    sd = math.hypot(19, 0.35 * HOOP_PER_MPA)
    beta = (430 - 6.2 * HOOP_PER_MPA) / sd
    assert ndtr(-beta) < 2e-9
    assert result.q == approx(ndtr(-beta), rel=0.02)
    assert (result.form.beta, result.linearised.beta, result.hoop_check.beta) == approx([beta] * 3)
    assert result.form.shares["yield_strength"] == approx((19 / sd) ** 2)
    assert [item.element for item in result.conditions] == ["base-metal"]


@pytest.mark.parametrize("form", ["linear", "power"])
def test_linearised_sd_and_form_match_numerical_differences_and_an_optimiser(calc, form):
    result = calc("section", yield_strength={"mean": "410 MPa", "sd": "20 MPa"}, defect_form=form)
    means, sds = np.array([410, 0.003, 6.2, 11, 35, 4e-4]), np.array([20, 0.001, 0.35, 0.3, 6, 1.5e-4])

    def margin(u):
        steel, area, pressure, wall, heating, bend = means + sds * u
        strength = steel * ((1 - area) ** 6 if form == "power" else 1 - 6 * area)
        hoop = pressure * 998 / (2 * wall)
        axial = 0.3 * hoop - 1.2e-5 * 206_000 * heating - 206_000 * 1.02 * bend / 2
        return math.sqrt(strength**2 - 0.75 * hoop**2) - 0.5 * hoop - abs(axial)

    slopes = optimize.approx_fprime(np.zeros(6), margin, 1e-6)
    assert result.linearised.beta == approx(margin(np.zeros(6)) / np.linalg.norm(slopes), rel=1e-5)
    nearest = optimize.minimize(lambda u: u @ u, np.zeros(6), constraints={"type": "eq", "fun": margin})
    assert result.form.beta == approx(math.sqrt(nearest.fun), rel=1e-5)


def test_a_two_humped_kernel_law_matches_the_exact_sum(calc):
    rng = np.random.default_rng(0)
    values = np.concatenate([rng.normal(450, 10, 150), rng.normal(395, 6, 12)])
    result = calc("section", **PLAIN, yield_strength={"values": values, "unit": "MPa", "law": "kernel"})
    spread = math.hypot(kernel_density(values).bandwidth, 0.35 * HOOP_PER_MPA)
    assert result.q == approx(ndtr((6.2 * HOOP_PER_MPA - values) / spread).mean(), rel=0.02)


def test_beyond_its_sample_the_kernel_gives_way_to_the_normal_law(calc):
    values = np.random.default_rng(1).uniform(380, 460, 200)
    kernel, default = (
        calc("section", **PLAIN, pressure="7 MPa", yield_strength={"values": values, "unit": "MPa", **law})
        for law in ({"law": "kernel"}, {})
    )
    assert default.q == approx(ndtr((7 * HOOP_PER_MPA - values.mean()) / values.std(ddof=1)), rel=0.02)
    assert (kernel.q or 0) < default.q / 1000
    assert "extrapolated" in codes(default)
    assert next(item.law for item in default.inputs if item.key == "yield_strength") == "normal"


def test_rare_defects_among_clean_welds_match_the_exact_sum(calc):
    areas = [0.0] * 196 + [0.04] * 4
    result = calc(
        "section",
        **PLAIN | {"defect_factor": 6, "defect_area": {"values": areas}},
        pressure="6 MPa",
        yield_strength={"mean": "450 MPa", "sd": "20 MPa"},
    )
    assert result.q == approx(
        ndtr((6 * HOOP_PER_MPA / (1 - 6 * np.array(areas)) - 450) / 20).mean(), rel=0.02
    )


def test_truncated_laws_that_do_not_meet_give_zero_with_a_warning(calc):
    cut = {"mean": "410 MPa", "sd": "20 MPa", "min": "360 MPa"}
    result = calc("section", **PLAIN, pressure="7 MPa", yield_strength=cut)
    assert (result.q, result.trusted, codes(result)) == (0, True, ["no-overlap"])


@pytest.mark.parametrize(("pressure", "q"), [("6 MPa", 0), ("12 MPa", 1)])
def test_fixed_inputs_give_zero_or_one(calc, pressure, q):
    result = calc("section", **PLAIN, pressure=pressure, yield_strength="400 MPa")
    assert (result.q, result.linearised.q, codes(result)) == (q, q, ["nothing-random"])


def test_a_hoop_stress_far_above_the_strength_fails_surely(calc):
    result = calc("section", pressure="14 MPa", temperature_difference="120 K")
    assert result.q == approx(1, abs=1e-9)
    assert result.published[1].margin_mpa is None


def test_a_section_that_nearly_always_fails_has_an_accurate_reliability(calc):
    result = calc("section", **PLAIN, pressure="11 MPa", yield_strength={"mean": "410 MPa", "sd": "20 MPa"})
    assert result.reliability == approx(ndtr((410 - 11 * HOOP_PER_MPA) / 20), rel=0.02)
    assert result.form.beta == approx(result.beta, rel=0.001)


def test_the_test_and_the_profile_equal_cases_of_their_own(calc):
    profile = {
        "length": "100 km",
        "product": "gas",
        "pressure_profile": [1, 0.6],
        "temperature_profile": [1, 0.25],
    }
    result = calc("section", test={"pressure": "8.5 MPa"}, profile=profile | {"points": 3})
    middle = calc("section", pressure_profile=math.sqrt((1 + 0.36) / 2), temperature_profile=0.5)
    assert (result.profile[1].distance_km, result.profile[1].q) == approx((50, middle.q), rel=1e-6, abs=0)
    tested = calc("section", pressure="8.5 MPa", temperature_difference=0, defect_factor=0)
    assert result.conditions[3].q == tested.q
    assert (result.conditions[0].verdict, result.verdict) == ("met", "not-met")


def test_a_target_inside_the_error_is_undecided(calc):
    assert calc("section", target_reliability=1 - calc("section").q).verdict == "undecided"


def test_the_seed_alone_decides_the_draws(calc):
    assert calc("section").q == calc("section").q != calc("section", seed=1).q


@pytest.mark.parametrize("correlation", [0.7, -0.7])
def test_correlated_loads_match_the_closed_form_under_axial_tension(calc, correlation):
    loads = PLAIN | {
        "yield_strength": {"mean": "410 MPa", "sd": "10 MPa"},
        "pressure": {"mean": "3 MPa", "sd": "0.6 MPa"},
        "temperature_difference": {"mean": "-120 K", "sd": "6 K"},
    }
    result = calc("section", **loads, load_correlation=correlation)
    by_pressure, by_cooling = 0.3 * HOOP_PER_MPA * 0.6, 1.2e-5 * 206_000 * 6
    apart = 10**2 + by_pressure**2 + by_cooling**2
    margin = 410 - 0.3 * HOOP_PER_MPA * 3 - 1.2e-5 * 206_000 * 120
    beta = margin / math.sqrt(apart - 2 * correlation * by_pressure * by_cooling)
    assert result.q == approx(ndtr(-beta), rel=0.02)
    assert (result.form.beta, result.linearised.beta) == approx((beta, beta))
    for method in (result.form, result.linearised):
        assert method.shares["pressure"] == approx(by_pressure**2 / apart, rel=1e-4)
    assert result.published[0].sd_mpa == approx(math.sqrt(apart))


def test_each_sampled_input_takes_its_own_worse_law(calc):
    walls = {"values": [*np.linspace(10.85, 11.15, 40), 9.9], "unit": "mm"}
    steel = {"values": np.linspace(390, 450, 40), "unit": "MPa"}
    fixed = PLAIN | {"pressure": "6.8 MPa"}
    chosen, named = (
        calc("section", **fixed | {"wall": walls | by_wall, "yield_strength": steel | by_steel})
        for by_wall, by_steel in (({}, {}), ({"law": "kernel"}, {"law": "normal"}))
    )
    assert chosen.q == approx(named.q)
    assert [item.law for item in chosen.inputs if item.law] == ["kernel", "normal"]
