import math

import numpy as np
import pytest
from pytest import approx
from scipy.stats import norm

from reldb.errors import ReldbError

U1, U2 = norm.ppf(0.999), norm.ppf(0.9995)
MOVERS = [{"sensitivity": 2, "shift": 0.05, "sd": 0.1}, {"sensitivity": -0.5, "shift": 0.4, "sd": 0.3}]
DRIFTERS = [{"sensitivity": 2, "rate": -0.1}, {"sensitivity": -0.5, "rate": -0.2}]
DEPENDENT = {"depends_on": MOVERS, "correlation": [[1, 0.3], [0.3, 1]], "reliability": 0.999}
SD = math.sqrt(0.2**2 + 0.15**2 - 2 * 0.3 * 0.2 * 0.15)


@pytest.fixture
def limits(db, shown):
    return lambda **content: shown(db.calc("tolerance", content))


@pytest.mark.parametrize(
    ("code", "content", "lower", "upper"),
    [
        ("000", {"side": "lower", "sd": 0.2, "reliability": 0.999}, 8 - 0.2 * U1, None),
        ("001", {"side": "lower", "rate": -0.1, "period": 15}, 6.5, None),
        ("002", {"side": "upper", "safety_factor": 1.6}, None, 5),
        ("010", {"side": "both", "sd": 0.2, "reliability": 0.999}, 8 - 0.2 * U2, 8 + 0.2 * U2),
        ("011", {"side": "both", "rate": 0.1, "period": 15, "lower": 7.5}, 7.5, 9.5),
        ("100", {"side": "upper", **DEPENDENT}, None, 7.9 + U1 * SD),
        ("101", {"side": "lower", "depends_on": DRIFTERS, "period": 15}, 6.5, None),
        ("102", {"side": "lower", "depends_on": MOVERS, "safety_factor": 2}, 15.8, None),
        ("110", {"side": "both", **DEPENDENT}, 7.205862626, 8.594137374),
        ("111", {"side": "both", "depends_on": DRIFTERS, "period": 15, "upper": 9}, 6.5, 9),
    ],
)
def test_all_ten_types(limits, code, content, lower, upper):
    result = limits(mean=8, **content)
    assert (result.type, result.lower, result.upper) == (code, approx(lower), approx(upper))


def test_the_cheapest_pair_beats_every_other_that_holds_the_probability(limits):
    result = limits(side="both", mean=8, sd=0.2, reliability=0.99, lower_cost=5, upper_cost=1)
    assert norm.cdf(result.upper, 8, 0.2) - norm.cdf(result.lower, 8, 0.2) == approx(0.99, abs=1e-12)
    tails = np.linspace(1e-6, 0.01 - 1e-6, 20_001)
    assert result.cost == approx(0.2 * (5 * norm.isf(tails) + norm.isf(0.01 - tails)).min(), rel=1e-8)
    assert result.cost < result.symmetric_cost


def test_scattering_rates_and_units(limits):
    drift = {
        "side": "lower",
        "mean": "8 mm",
        "period": "180 months",
        "rate": "-0.1 mm/year",
        "rate_sd": "0.02 mm/year",
    }
    assert limits(**drift, sd="0.04 cm", reliability=0.999).lower == approx(6.5 - 0.5 * U1)
    assert [warning.code for warning in limits(**drift).warnings] == ["scatter-ignored"]


def test_an_empirical_law_has_numpys_weibull_quantiles(limits):
    values = np.random.default_rng(0).lognormal(size=300)
    content = {"side": "both", "sample": {"values": values}, "reliability": 0.9}
    result = limits(**content, measured=50)
    assert (result.lower, result.upper) == approx(tuple(np.quantile(values, [0.05, 0.95], method="weibull")))
    assert result.verdict == "not-met"
    tails = np.linspace(1 / 301, 0.1 - 1 / 301, 5001)
    low, high = np.quantile(values, [tails, 0.9 + tails], method="weibull")
    least = (4 * (values.mean() - low) + high - values.mean()).min()
    assert limits(**content, lower_cost=4, upper_cost=1).cost == approx(least, rel=1e-3)


@pytest.mark.parametrize(
    ("content", "says"),
    [
        ({"side": "lower", "sample": {"values": [1, 2, 3]}, "reliability": 0.99}, "sample: 3 values.*99"),
        ({"side": "upper", "mean": 8, "rate": -0.1, "period": 5}, "rate: "),
        ({"side": "both", "mean": 8, "safety_factor": 2}, "side: "),
        ({"side": "both", "mean": 8, "rate": -0.1, "period": 5, "upper": 7}, "upper: this limit"),
        ({"side": "both", "mean": 8, **DEPENDENT, "correlation": [[1, 0.3], [0.5, 1]]}, "symmetric"),
        ({"side": "both", "mean": 8, "sd": 1, "reliability": 0.9, "lower_cost": 1}, "upper_cost: "),
    ],
)
def test_a_problem_that_has_no_answer_is_refused(limits, content, says):
    with pytest.raises(ReldbError, match=says):
        limits(**content)


def test_a_toe_that_needs_a_concentration_under_one_never_passes(calc):
    result = calc("weld-toe", cycles=10_000_000, toe_radius="50 mm")
    assert (result.verdict, result.warnings[0].code) == ("not-met", "unattainable")


def test_a_dependent_parameter_can_drift_on_its_own_too(limits):
    drift = {"side": "lower", "mean": 8, "rate": -0.2, "period": 10}
    assert limits(**drift, depends_on=MOVERS).lower == approx(7.9 - 2)
    assert limits(**drift, depends_on=DRIFTERS).lower == approx(8 - 3)


def test_a_sample_can_name_the_normal_law_itself(limits):
    result = limits(side="lower", sample={"values": [7, 8, 9], "law": "normal"}, reliability=0.999)
    assert result.lower == approx(8 - U1)


def test_a_temperature_in_kelvins_is_not_a_difference(limits):
    result = limits(side="upper", mean="300 K", sd="2 °C", reliability=0.999, measured="40 °C")
    assert (result.upper, result.measured) == approx((300 + 2 * U1, 313.15))
    assert result.verdict == "not-met"
