import math

import mpmath
import pytest
from scipy import stats

import reldb
from reldb.errors import ReldbError

calc_law = reldb.Database.calc_law
LAWS = [
    ("exponential", {"rate": 0.04}, stats.expon(scale=25)),
    ("exponential", {"mean": 25}, stats.expon(scale=25)),
    ("normal", {"mean": 30, "sd": 6}, stats.norm(30, 6)),
    ("lognormal", {"mu": 3, "sigma": 0.5}, stats.lognorm(0.5, scale=math.exp(3))),
    ("lognormal", {"mean": 25, "sd": 25}, stats.lognorm(math.sqrt(math.log(2)), scale=25 / math.sqrt(2))),
    ("weibull", {"shape": 0.7, "scale": 30}, stats.weibull_min(0.7, scale=30)),
    ("weibull", {"shape": 2, "coefficient": 1 / 900}, stats.weibull_min(2, scale=30)),
]


@pytest.mark.parametrize("age", [1e-3, 12, 60])
@pytest.mark.parametrize(("name", "parameters", "peer"), LAWS)
def test_every_figure_agrees_with_scipy(name, parameters, peer, age):
    ours = calc_law(name, at=age, further=5, b_lives=[10], **parameters)
    expected = {
        "reliability": peer.sf(age),
        "failure_probability": peer.cdf(age),
        "density": peer.pdf(age),
        "hazard": peer.pdf(age) / peer.sf(age),
        "further_reliability": peer.sf(age + 5) / peer.sf(age),
        "mean": peer.mean(),
        "sd": peer.std(),
    }
    assert {key: getattr(ours, key) for key in expected} == pytest.approx(expected, rel=1e-9, abs=0)
    assert ours.b_lives[0].age == pytest.approx(peer.ppf(0.1))


@pytest.mark.parametrize("age", [0, 12, 60, 700, 3000])
@pytest.mark.parametrize(
    ("name", "parameters", "reliability"),
    [
        ("weibull", {"shape": 2.5, "scale": 30}, lambda t: mpmath.exp(-((t / 30) ** 2.5))),
        ("normal", {"mean": 30, "sd": 6}, lambda t: mpmath.ncdf((30 - t) / 6)),
        ("lognormal", {"mu": 3, "sigma": 0.5}, lambda t: mpmath.ncdf(6 - 2 * mpmath.log(t)) if t else 1),
    ],
)
def test_residual_life_agrees_with_quadrature_far_into_the_tail(name, parameters, reliability, age):
    ours, reached = calc_law(name, at=age, **parameters).mean_residual, reliability(mpmath.mpf(age))
    peer = mpmath.quad(lambda t: reliability(age + t) / reached, [0, ours, 4 * ours, 500 * ours])
    assert ours == pytest.approx(float(peer), rel=1e-7)


def test_age_zero_has_the_limiting_hazard():
    assert [calc_law("weibull", shape=shape, scale=4, at=0).hazard for shape in (0.5, 1, 2)] == [
        None,
        0.25,
        0,
    ]


@pytest.mark.parametrize(
    ("name", "options", "says"),
    [
        ("weibul", {}, "Did you mean 'weibull'"),
        ("weibull", {"shape": 2}, "--shape and --scale, or --shape and --coefficient"),
        ("exponential", {"rate": 1, "mean": 2}, "--rate, or --mean"),
        ("normal", {"mean": 5, "sd": 0}, "--sd is 0"),
        ("exponential", {"rate": 1e-100}, "--rate is 1e-100"),
        ("lognormal", {"mu": 200, "sigma": 1}, "--mu is 200"),
        ("weibull", {"shape": 1e20, "scale": 1}, "With such --shape and --scale"),
        ("normal", {"mean": 5, "sd": 1, "b_lives": [1e-100]}, "--b-life is 1e-100"),
        ("normal", {"mean": 5, "sd": 1, "further": 2}, "--at"),
        ("normal", {"mean": 5, "sd": 1, "b_lives": [100]}, "--b-life"),
    ],
)
def test_refusals_name_the_option(name, options, says):
    with pytest.raises(ReldbError, match=says):
        calc_law(name, **options)


@pytest.mark.parametrize(
    ("words", "step"),
    [
        ("exponential --mean 40", "exp(−0.025 × 10) = 0.7788"),
        ("normal --mean 30 --sd 20", "Φ((30 − 10)/20) = 0.84134"),
        ("lognormal --mean 10 --sd 10", "σ = √ln(1 + (10/10)²) = 0.83255"),
        ("weibull --shape 2 --coefficient 0.01", "exp(−(10/10)^2) = 0.36788"),
    ],
)
def test_the_command_explains_and_plots_without_a_database(cli, tmp_path, words, step):
    done = cli("calc", "law", *words.split(), "--at", 10, "--further", 1, "--explain", "--plot", "law.svg")
    assert step in done.stdout
    assert [path.name for path in tmp_path.iterdir()] == ["law.svg"]
