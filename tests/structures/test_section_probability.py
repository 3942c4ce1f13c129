"""The headline probability against quadrature and brute force that share no code with it.

`python tests/structures/test_section_probability.py` runs the same comparisons at length.
"""

import numpy as np
import pytest
from scipy import optimize, special, stats

import reldb

UNITS = {
    "yield_strength": "MPa",
    "defect_area": "",
    "pressure": "MPa",
    "wall": "mm",
    "temperature_difference": "K",
    "curvature": "1/m",
}
OUTER, INNER, FACTOR = 1020, 998, 6


def random_law(rng, mean, sd, unit, names):
    """A law as a case writes it, and as scipy has it."""
    name = rng.choice(names)
    spec = {"mean": f"{mean} {unit}", "sd": f"{sd} {unit}", "law": str(name)}
    if name == "lognormal":
        spread = np.sqrt(np.log1p((sd / mean) ** 2))
        return spec, stats.lognorm(spread, scale=mean / np.exp(spread**2 / 2))
    if name == "weibull":
        ratio = 1 + (sd / mean) ** 2
        shape = optimize.brentq(
            lambda k: special.gamma(1 + 2 / k) / special.gamma(1 + 1 / k) ** 2 - ratio, 0.3, 500
        )
        return spec, stats.weibull_min(shape, scale=mean / special.gamma(1 + 1 / shape))
    if name == "truncated":
        low, high = -rng.uniform(2, 5), rng.uniform(2, 5)
        spec |= {"min": f"{mean + low * sd} {unit}", "max": f"{mean + high * sd} {unit}"}
        return spec, stats.truncnorm(low, high, mean, sd)
    return spec, stats.norm(mean, sd)


def random_section(rng, scattering, pressures=(3.5, 7.5)):
    moments = {
        "yield_strength": (rng.uniform(380, 480), rng.uniform(0.03, 0.08)),
        "defect_area": (rng.uniform(0.001, 0.008), rng.uniform(0.3, 1.0)),
        "pressure": (rng.uniform(*pressures), rng.uniform(0.02, 0.1)),
        "wall": (11, rng.uniform(0.01, 0.05)),
        "temperature_difference": (rng.uniform(-70, 70), rng.uniform(0.1, 0.3)),
        "curvature": (rng.uniform(1e-4, 8e-4), rng.uniform(0.2, 1.0)),
    }
    case = {"outer_diameter": f"{OUTER} mm", "inner_diameter": f"{INNER} mm", "defect_factor": FACTOR}
    laws = {}
    for name, (mean, cov) in moments.items():
        case[name], laws[name] = f"{mean} {UNITS[name]}", mean
        if name in scattering:
            names = ["normal", "truncated", *(["lognormal", "weibull"] if mean > 0 else [])]
            case[name], laws[name] = random_law(rng, mean, abs(mean) * cov, UNITS[name], names)
    return case, laws


def stresses(x):
    hoop = x["pressure"] * INNER / (2 * x["wall"])
    axial = 0.3 * hoop - 1.2e-5 * 206_000 * x["temperature_difference"]
    bending = 206_000 * OUTER * x["curvature"] / 2000
    return hoop, (axial + bending, axial - bending)


def by_brute_force(laws, rng, draws):
    """The margins exactly as the guide states them."""
    x = {name: law.rvs(draws, random_state=rng) for name, law in laws.items()}
    strength = x["yield_strength"] * (1 - FACTOR * x["defect_area"])
    hoop, fibres = stresses(x)
    failed = hoop >= strength
    for axial in fibres:
        compressed = np.sqrt(np.maximum(strength**2 - 0.75 * hoop**2, 0)) - 0.5 * hoop - np.abs(axial)
        failed |= np.where(axial >= 0, strength - axial, compressed) <= 0
    return failed.mean()


def by_quadrature(laws, nodes=121):
    """The yield strength's distribution function, summed over a grid of the other variables."""
    u = np.linspace(-8, 8, nodes)
    x, weights = {}, np.ones(())
    for name, law in laws.items():
        x[name] = law
        if name != "yield_strength" and not isinstance(law, float | int):
            shape = (-1, *[1] * weights.ndim)
            x[name] = np.where(u < 0, law.ppf(stats.norm.cdf(u)), law.isf(stats.norm.sf(u))).reshape(shape)
            weights = weights * (stats.norm.pdf(u) * (u[1] - u[0])).reshape(shape)
    hoop, fibres = stresses(x)
    needs = [np.where(axial >= 0, axial, np.hypot(0.5 * hoop - axial, 0.75**0.5 * hoop)) for axial in fibres]
    needed = np.maximum(hoop, np.maximum(*needs)) / np.maximum(1 - FACTOR * x["defect_area"], 1e-9)
    with np.errstate(all="ignore"):
        return float((laws["yield_strength"].cdf(needed) * weights).sum())


def against_quadrature(seed, others):
    rng = np.random.default_rng(seed)
    while True:
        case, laws = random_section(
            rng, ["yield_strength", *rng.choice(list(UNITS)[1:], others, replace=False)]
        )
        if 1e-12 < by_quadrature(laws, 31) < 0.5:
            return reldb.Database().calc("section", case | {"seed": seed}), by_quadrature(laws)


def against_brute_force(seed, draws):
    rng = np.random.default_rng(seed)
    case, laws = random_section(rng, UNITS, pressures=(7, 9))
    return reldb.Database().calc("section", case | {"seed": seed}), by_brute_force(laws, rng, draws)


@pytest.mark.parametrize("seed", range(12))
def test_random_sections_and_laws_agree_with_quadrature(seed):
    result, exact = against_quadrature(seed, 2)
    assert result.trusted and result.relative_error <= 0.01
    assert result.q == pytest.approx(exact, rel=0.02)


@pytest.mark.parametrize("seed", range(3))
def test_six_random_variables_agree_with_brute_force(seed):
    result, counted = against_brute_force(seed, 200_000)
    assert abs(result.q - counted) < 4 * np.hypot(np.sqrt(result.q / 200_000), result.q * 0.005)


def test_stated_error_matches_the_scatter_over_seeds():
    case, laws = random_section(np.random.default_rng(5), ["yield_strength", "pressure", "curvature"])
    results = [
        reldb.Database().calc("section", case | {"seed": n, "relative_error": 0.05}) for n in range(100)
    ]
    exact = by_quadrature(laws)
    scores = np.array([1.96 * (result.q / exact - 1) / result.relative_error for result in results])
    assert abs(scores.mean()) < 0.35
    assert 0.6 < scores.std() < 1.25


if __name__ == "__main__":
    pairs = [against_quadrature(seed, 3) for seed in range(300)]
    errors = np.array([result.q / exact - 1 for result, exact in pairs])
    stated = np.array([result.relative_error for result, _ in pairs])
    print(f"quadrature, {len(pairs)} sections, {sum(exact < 1e-6 for _, exact in pairs)} under 1e-6:")
    print(
        f"  trusted {sum(result.trusted for result, _ in pairs)}, within the stated error {np.mean(abs(errors) <= stated):.1%}"
    )
    print(
        f"  mean error {errors.mean():+.2%}, worst {abs(errors).max():.2%} (section {abs(errors).argmax()})"
    )
    pairs = [against_brute_force(seed, 1_000_000) for seed in range(40)]
    scores = [
        (r.q - q) / np.hypot(np.sqrt(r.q * (1 - r.q) / 1e6), r.q * r.relative_error / 1.96) for r, q in pairs
    ]
    print(f"brute force, {len(pairs)} sections: worst difference {np.abs(scores).max():.1f} standard errors")
