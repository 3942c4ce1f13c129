"""The sources' own examples, recomputed."""

import pytest
from pytest import approx

KGF_CM2 = 0.0980665


def test_r_301_77_control_section(db):
    result = db.calc(
        "section",
        {
            "outer_diameter": "142 cm",
            "inner_diameter": "137.9 cm",
            "modulus": "2.1e6 kgf/cm2",
            "defect_factor": 6,
            "pressure": "94 kgf/cm2",
            "temperature_difference": "40 K",
            "wall": {"mean": "2.05 cm", "sd": "0.07 cm"},
            "curvature": {"mean": f"{1 / 3000} 1/m", "cov": 1},
            "yield_strength": {"mean": "4200 kgf/cm2", "sd": "167 kgf/cm2"},
            "defect_area": {"mean": 0.002, "sd": 0.001},
        },
    )
    printed = [(fibre.stress_mpa, fibre.margin_mpa, fibre.sd_mpa) for fibre in result.published]
    assert printed == [approx((42.902407, 364.03432, 51.512097)), approx((-54.575674, 173.69029, 54.369774))]
    assert round(result.published[1].margin_mpa / KGF_CM2) == 1771
    assert round(result.linearised.margin_mpa / KGF_CM2) == 981
    assert result.q == approx(0.040689, rel=0.02)
    assert result.verdict == "not-met"


def test_r_301_77_route(db):
    part = {
        "length": "30 km",
        "correlation_length": "1 km",
        "pipe_reliability": 0.9995,
        "weld_reliability": 0.9984,
    }
    result = db.calc("route", {"part": [part]})
    assert result.correlated.reliability == approx(0.93740161)
    assert vars(result.correlated.expected_failures) == approx({"low": 0.06259839, "high": 0.06677862})
    assert result.independent.reliability == approx(0.003436516)
    assert result.verdict == "not-met"


def test_wall_design_example(calc):
    result = calc(
        "wall",
        outer_diameter="1220 mm",
        wall="10 mm",
        modulus="200 GPa",
        expansion=1e-5,
        service_factor=0.75,
        material_factor=1.45,
        importance_factor=1.05,
        pressure={"values": [3.4, 2.9, 3.2, 4.0, 3.0], "unit": "MPa"},
        temperature_difference={"values": [-20, 22, 21, 23, 19], "unit": "K"},
        tensile_strength={"values": [780, 699, 891, 789, 764], "unit": "MPa"},
    )
    assert (result.required_wall_mm, result.q, result.published.q) == approx(
        (5.675765, 1.162463e-5, 0.4160277)
    )


def test_pichugin_makhinko_example(calc):
    result = calc(
        "soil",
        length="100 m",
        outer_diameter=None,
        wall=None,
        bending_stiffness="73.35 kN*m2",
        section_modulus="10.173 cm3",
        effective_width="70 mm",
        load="9 kN/m",
        subgrade_modulus="6.2 N/cm3",
        spectrum_decay="2.75 1/m",
        spectrum_frequency="3.65 1/m",
        yield_strength={"mean": "300 MPa", "sd": "24 MPa"},
    )
    strength, stiffness = result.strength, result.stiffness
    assert (strength.moment_sd_knm, strength.characteristic_maximum, strength.q) == approx(
        (0.7874592, 2.759288, 0.04760754)
    )
    assert (stiffness.deflection_sd_mm, stiffness.beta, stiffness.q) == approx(
        (7.039041, 4.261944, 0.001977247)
    )
    assert result.verdict == "not-met"


@pytest.mark.parametrize(("radius", "verdict"), [("0.36 mm", "not-met"), ("0.38 mm", "met")])
def test_rd_39_30_1167_84_weld_toe(calc, radius, verdict):
    result = calc(
        "weld-toe",
        cycles=12000,
        exponent=0.52,
        strain_safety_factor=1.16,
        reliability=None,
        quantile=3,
        plasticity={"mean": 0.505, "cov": 0.0326},
        stress_concentration={"mean": 1.5, "cov": 0.062},
        working_strain={"mean": 0.0011, "cov": 0.059},
        edge_offset="0.5 mm",
        weld_half_width="12 mm",
        toe_radius=radius,
    )
    assert (result.alpha, result.alpha_min, result.radius_min_mm) == approx((2.119234, 1.828100, 0.3338925))
    assert (result.published.alpha_min, result.governing_radius_mm) == approx((1.690678, 0.3704799))
    assert result.verdict == verdict


def test_crack_example(calc):
    result = calc(
        "crack",
        outer_diameter="1020 mm",
        wall="12.5 mm",
        yield_strength="390 MPa",
        tensile_strength="594 MPa",
        toughness="60 MPa*m^0.5",
        geometry_factor=1.3,
        crack_length="200 mm",
        crack_depth="3 mm",
        max_pressure="3.15 MPa",
        mean_pressure="2.99 MPa",
        pressure_range="2 MPa",
        cycles_per_year=295,
    )
    depths = result.critical_depth_mm, result.published.critical_depth_mm, result.allowable_depth_mm
    assert depths == approx((10.942204, 11.034337, 10.176333))
    assert (result.years, result.permitted_pressure_mpa) == approx((579.20414, 7.860006))
