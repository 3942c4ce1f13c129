import math
from dataclasses import astuple, replace

import numpy as np
import pytest
from pytest import approx
from scipy import integrate, stats

from reldb.pipe.soil import Bedding, excursions, ring_inertia, spectral_moments
from reldb.pipe.wall_design import WallDesign, biaxial_factor, check_wall

MOMENTS = {0: 3.0, 2: 0.12, 4: 0.0192, 6: 0.0048, 8: 0.0108}
DESIGN = WallDesign(
    outer_diameter=1020,
    wall=10,
    modulus=200_000,
    expansion=1.2e-5,
    poisson_ratio=0.3,
    service_factor=0.9,
    material_factor=1.4,
    importance_factor=1.05,
    load_factor=1.1,
)
WEIGHTS = np.array([1.0, 2.0, 5.0])


def test_ring_inertia_matches_the_integral_over_the_ring():
    assert ring_inertia(1.02, 0.012) == approx(integrate.quad(lambda r: math.pi * r**3, 0.498, 0.51)[0])


@pytest.mark.parametrize(("decay", "peak"), [(0.05, 0.3), (1e-4, 2.0), (3.0, 0.0), (1e-4, 0.0)])
def test_spectral_moments_match_scipys_quadrature(decay, peak):
    def spectrum(omega, power):
        soil = 1 / ((omega - peak) ** 2 + decay**2) + 1 / ((omega + peak) ** 2 + decay**2)
        return omega**power * decay * 0.2**2 * 3e4**2 / math.pi * soil / (9e8 * omega**4 + 1.5 * 2e6) ** 2

    near = [peak + sign * decay * 10**k for sign in (-1, 1) for k in range(5)]
    points = sorted(point for point in {0.1, 0.3, 1, 10, peak, *near} if 0 < point < 100)
    bed = Bedding(
        bending_stiffness=9e8,
        effective_width=1.5,
        load=3e4,
        subgrade_modulus=2e6,
        spectrum_decay=decay,
        spectrum_frequency=peak,
        heterogeneity=0.2,
    )
    expected = {
        power: integrate.quad(spectrum, 0, 100, (power,), points=points, epsabs=0, epsrel=1e-11, limit=200)[0]
        + integrate.quad(spectrum, 100, np.inf, (power,), epsabs=0, epsrel=1e-11)[0]
        for power in MOMENTS
    }
    assert spectral_moments(bed) == approx(expected, rel=1e-9)


@pytest.mark.parametrize(("order", "frequency", "bandwidth"), [(0, 0.2, 2), (4, 0.5, 3)])
def test_excursions_match_rices_formula(order, frequency, bandwidth):
    rice = frequency * 900 / math.pi * math.exp(-12.5)
    peak = math.sqrt(2 * math.log(frequency * 900 / (math.pi * bandwidth)))
    q = math.exp((peak**2 - 25) / 2)
    assert astuple(excursions(MOMENTS, order, 5, 900)) == approx((5, frequency, bandwidth, peak, q, q, rice))


def test_frequent_excursions_are_poissons_and_a_short_pipe_is_one_section():
    found = excursions(MOMENTS, 0, 2.5, 60)
    count = 6 / math.pi * math.exp(-3.125)
    assert (found.q, found.rice_q) == approx((count, stats.poisson.sf(0, 2 * count)))
    assert found.characteristic_maximum == approx(math.sqrt(2 * math.log(6 / math.pi)))
    short = excursions(MOMENTS, 0, 3, 0.1)
    assert (short.characteristic_maximum, short.q) == (None, approx(2 * stats.norm.sf(3)))


def test_the_biaxial_factor_lies_on_von_mises_ellipse():
    axial = np.array([0, -0.1, -0.3, -0.45])
    hoop = 0.4 * biaxial_factor(axial, 0.4)
    assert hoop**2 - hoop * axial + axial**2 == approx([0.16] * 4)
    assert biaxial_factor(900, 400) == approx(-(3**-0.5))


def spread(values):
    repeated = np.repeat(values, WEIGHTS.astype(int))
    return repeated.mean(), repeated.std()


@pytest.mark.parametrize(("warming", "governing"), [(60, "mises"), (0, "hoop"), (-150, "axial")])
def test_the_wall_check_matches_the_method_written_out(warming, governing):
    tensile, pressure = np.array([560.0, 600, 590]), np.array([3.0, 3.4, 3.1])
    heating = warming + np.array([-5.0, 2, 4])
    resistance, hoop = tensile * 0.9 / 1.47, 55 * pressure
    axial = 0.3 * hoop - 2.4 * heating
    loads = {"hoop": hoop, "axial": abs(axial), "mises": np.sqrt(hoop**2 - hoop * axial + axial**2)}
    published = np.sqrt(resistance**2 - 0.75 * hoop**2) - 0.5 * hoop
    load, load_sd = spread(loads[governing])
    betas = [(mean - load) / math.hypot(sd, load_sd) for mean, sd in map(spread, (resistance, published))]
    mean, compression, design = spread(resistance)[0], max(-spread(axial)[0], 0), 1.1 * spread(pressure)[0]
    left = math.sqrt(mean**2 - 0.75 * compression**2) - 0.5 * compression

    found = check_wall(DESIGN, tensile, pressure, heating, WEIGHTS, None)
    assert found.governing_stress == governing
    for name, values in loads.items():
        assert astuple(found.stresses[name]) == approx(spread(values))
    assert [found.beta, found.published.beta] == approx(betas)
    assert [found.q, found.published.q] == approx(stats.norm.sf(betas))
    assert found.required_wall_mm == approx(design * 1020 / (2 * (left + design)))


@pytest.mark.parametrize(("margin", "q"), [(0.5, 0), (-0.5, 1)])
def test_a_wall_without_scatter_holds_or_fails_for_certain(margin, q):
    design = replace(DESIGN, service_factor=1.47)
    found = check_wall(design, np.array([165 + margin]), np.array([3.0]), np.zeros(1), np.ones(1), None)
    assert (found.q, found.resistance.sd_mpa) == (q, 0)
    assert (
        check_wall(
            design, np.array([165.0]), np.array([3.0]), np.array([200.0]), WEIGHTS, None
        ).required_wall_mm
        is None
    )


def test_soil_that_is_white_noise_to_the_beam_has_its_closed_form():
    bed = Bedding(
        bending_stiffness=1e22,
        effective_width=2,
        load=3e4,
        subgrade_modulus=5e5,
        spectrum_decay=50,
        spectrum_frequency=0,
        heterogeneity=0.2,
    )
    # ∫ dx/(1 + x⁴)² = 3π/(8 √2), and ω = x/10⁴.
    assert spectral_moments(bed)[0] == approx(2 / 50 * (6000 / 1e6) ** 2 * 1e-4 * 3 / (8 * 2**0.5), rel=1e-9)
