"""How often the 95 % interval of `reldb pof` holds the true probability, on synthetic data.

    python benchmarks/pof_coverage.py [TRIALS]

Each trial draws a year of stress and a set of heats, and goes through the steps that `pof` takes.
"""

import math
import sys
from dataclasses import dataclass

import numpy as np
from scipy import integrate, optimize, signal, stats

from reldb.stats.blocks import time_blocks
from reldb.stats.density import kernel_density
from reldb.stats.overstress import Observed, overstress
from reldb.stats.overstress_bootstrap import overstress_intervals
from reldb.stats.sample import WeightedSample

DAYS, READINGS_A_DAY, SPECIMENS = 365, 12, 3
DAY_TO_DAY_CORRELATION, STRESS_SD_BETWEEN_DAYS, STRESS_SD_WITHIN_DAY = 0.7, 16.0, 12.0
SHARE_OF_VARIANCE_BETWEEN_HEATS = 0.8
LAWS = {
    "normal": stats.norm(400, 20),
    "lognormal": stats.lognorm(0.25, loc=320, scale=78),
    "Weibull": stats.weibull_min(25, scale=409),
}


@dataclass(frozen=True)
class Scenario:
    law: str
    heats: int
    q: float


SCENARIOS = [
    Scenario("normal", 60, 5e-2),
    Scenario("normal", 60, 1e-3),
    Scenario("normal", 60, 1e-6),
    Scenario("normal", 20, 1e-6),
    Scenario("normal", 200, 1e-6),
    Scenario("Weibull", 60, 5e-2),
    Scenario("Weibull", 60, 1e-6),
    Scenario("lognormal", 60, 1e-6),
]


def mean_stress_for(scenario: Scenario) -> float:
    """The mean stress at which the true probability is the scenario's."""
    sd, z = math.hypot(STRESS_SD_BETWEEN_DAYS, STRESS_SD_WITHIN_DAY), np.linspace(-12, 12, 4001)

    def excess(mean: float) -> float:
        return integrate.simpson(stats.norm.pdf(z) * LAWS[scenario.law].cdf(mean + sd * z), x=z) - scenario.q

    return optimize.brentq(excess, 100, 400)


def draw_stress(random: np.random.Generator, mean: float) -> WeightedSample:
    shocks = random.normal(0, STRESS_SD_BETWEEN_DAYS, DAYS)
    shocks[1:] *= math.sqrt(1 - DAY_TO_DAY_CORRELATION**2)
    day = np.repeat(np.arange(DAYS), READINGS_A_DAY)
    values = mean + signal.lfilter([1], [1, -DAY_TO_DAY_CORRELATION], shocks)[day]
    values += random.normal(0, STRESS_SD_WITHIN_DAY, day.size)
    return WeightedSample.of(values, clusters=time_blocks(day, values, np.ones(day.size)))


def draw_strength(random: np.random.Generator, scenario: Scenario) -> WeightedSample:
    heat = np.repeat(np.arange(scenario.heats), SPECIMENS)
    between = random.normal(0, math.sqrt(SHARE_OF_VARIANCE_BETWEEN_HEATS), scenario.heats)
    z = between[heat] + random.normal(0, math.sqrt(1 - SHARE_OF_VARIANCE_BETWEEN_HEATS), heat.size)
    return WeightedSample.of(LAWS[scenario.law].ppf(stats.norm.cdf(z)), clusters=heat)


def simulate(scenario: Scenario, trials: int) -> str:
    random, mean = np.random.default_rng(1), mean_stress_for(scenario)
    outcomes = []
    for _ in range(trials):
        samples = draw_stress(random, mean), draw_strength(random, scenario)
        stress, strength = (Observed(sample, kernel_density(sample)) for sample in samples)
        found = overstress(stress, strength)
        low, high = overstress_intervals(stress, strength, found)[found.governing_law]
        outcomes.append((found.extrapolated, low <= scenario.q <= high, high < scenario.q, scenario.q < low))
    shares = " | ".join(f"{100 * share:.0f} %" for share in np.mean(outcomes, axis=0))
    return f"| {scenario.law} | {scenario.heats} | {scenario.q:g} | {shares} |"


if __name__ == "__main__":
    print(
        "| True strength | Heats | True Q | Extrapolated | Covered | Interval too low | Interval too high |"
    )
    print("|---|---|---|---|---|---|---|")
    for item in SCENARIOS:
        print(simulate(item, int(sys.argv[1]) if len(sys.argv) > 1 else 300), flush=True)
