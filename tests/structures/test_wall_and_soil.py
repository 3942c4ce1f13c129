import math

import mpmath
import pytest
from pytest import approx
from scipy.special import ndtr

from reldb.pipe.soil import Bedding, spectral_moments
from reldb.render.blocks import blocks_of
from reldb.wording import Language


def test_axial_compression_thickens_the_wall_by_the_biaxial_factor(calc):
    result = calc("wall", tensile_strength="560 MPa", pressure="5 MPa", temperature_difference="80 K")
    ratio = (1.2e-5 * 206_000 * 80 - 0.3 * 5.5 * 798 / 22) / 360
    factor = math.sqrt(1 - 0.75 * ratio**2) - 0.5 * ratio
    assert result.required_wall_mm == approx(5.5 * 820 / (2 * (factor * 360 + 5.5)))
    assert result.governing_stress == "mises"


def test_no_wall_is_enough_once_compression_uses_up_the_resistance(calc):
    result = calc("wall", temperature_difference="200 K")
    assert (result.required_wall_mm, result.verdict) == (None, "not-met")


def test_the_published_resistance_follows_its_formula_past_the_hoop_limit(calc):
    result = calc("wall", tensile_strength="560 MPa", pressure="9.5 MPa")
    ratio = 1.1 * 9.5 * 798 / 22 / 360
    assert ratio > 1
    assert result.published.resistance.mean_mpa == approx(
        360 * (math.sqrt(1 - 0.75 * ratio**2) - 0.5 * ratio)
    )


@pytest.mark.parametrize(("pressure", "tone"), [("2 MPa", "note"), ("8 MPa", "finding")])
def test_the_published_figure_is_a_finding_where_it_would_reverse_the_verdict(calc, pressure, tone):
    loads = {"pressure": {"mean": pressure, "sd": "0.1 MPa"}, "temperature_difference": None}
    result = calc("wall", tensile_strength="560 MPa", **loads)
    said = [
        block
        for block in blocks_of(result, Language())
        if "published method gives" in getattr(block, "text", "")
    ]
    assert (result.verdict, [block.tone for block in said]) == ("met", [tone])


def test_means_and_sds_give_the_closed_form(calc):
    result = calc(
        "wall",
        wall="7.5 mm",
        tensile_strength={"mean": "560 MPa", "sd": "28 MPa"},
        pressure={"mean": "5 MPa", "sd": "0.4 MPa"},
        temperature_difference=None,
    )
    hoop = 1.1 * 805 / 15
    assert result.q == approx(ndtr(-(360 - 5 * hoop) / math.hypot(18, 0.4 * hoop)))
    assert (result.wall_sufficient, result.verdict) == (True, "not-met")


@pytest.mark.parametrize(("stiffness", "decay", "peak"), [(7e4, 2.75, 3.65), (2e9, 0.001, 5), (1e6, 0.2, 0)])
def test_spectral_moments_match_mpmath(stiffness, decay, peak):
    def spectrum(w):
        soil = decay / mpmath.pi * (1 / ((w - peak) ** 2 + decay**2) + 1 / ((w + peak) ** 2 + decay**2))
        return soil * (0.5 * 9e3 / (stiffness * w**4 + 0.1 * 6e6)) ** 2

    moments = spectral_moments(
        Bedding(
            bending_stiffness=stiffness,
            effective_width=0.1,
            load=9e3,
            subgrade_modulus=6e6,
            spectrum_decay=decay,
            spectrum_frequency=peak,
            heterogeneity=0.5,
        )
    )
    edges = sorted(
        {0, 0.1, 0.3, 1, 20, mpmath.inf, *(max(peak + decay * step, 0) for step in (-100, -10, 0, 10, 100))}
    )
    for order in (0, 4, 8):
        scaled = mpmath.quad(lambda w, k=order: w**k * spectrum(w) / moments[k], edges)
        assert float(scaled) == approx(1, rel=1e-7)


def test_a_ring_has_its_handbook_stiffness_and_modulus(calc):
    result = calc("soil")
    inertia_cm4 = 176.95  # a 108 × 4 tube
    assert result.bending_stiffness_knm2 == approx(2.06 * inertia_cm4, rel=1e-4)
    assert result.section_modulus_cm3 == approx(inertia_cm4 / 5.4, rel=1e-4)


def test_a_long_pipe_has_a_probability_and_not_a_count(calc):
    short, long = calc("soil"), calc("soil", length="2000 km")
    assert long.stiffness.q == approx(-math.expm1(-1e4 * short.stiffness.q))
    assert short.stiffness.rice_q == approx(short.stiffness.q * short.stiffness.bandwidth)
    assert [warning.code for warning in long.warnings] == ["not-small"]


def test_a_short_pipe_is_no_safer_than_one_cross_section(calc):
    result = calc("soil", length="0.2 m")
    assert result.stiffness.q == approx(2 * ndtr(-result.stiffness.beta))
    assert result.stiffness.characteristic_maximum is None
