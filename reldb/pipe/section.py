"""The strength of one cross-section of pipe (R 301-77). Units: MPa, mm, K, and curvature in 1/m."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np
from scipy.special import ndtr

from reldb.pipe.stress import EXPANSION_PER_K, POISSON_RATIO, YOUNG_MODULUS_MPA
from reldb.stats.arrays import Floats
from reldb.stats.failure_search import CHAINS
from reldb.stats.interference import reliability_index
from reldb.stats.marginals import FARTHEST, Fixed, Marginal, is_smooth
from reldb.stats.rare_events import RareEvent, failure_probability

VARIABLES = ("yield_strength", "defect_area", "pressure", "wall", "temperature_difference", "curvature")
LOADS = ("pressure", "temperature_difference")
FIBRES = {"tension": 1, "compression": -1}
# A normal law can give a wall of 0 or less. It is raised to this, so that it counts as a failure.
_THINNEST_MM = 1e-6

Values = Mapping[str, Floats]


@dataclass(frozen=True, kw_only=True)
class Section:
    """`laws` holds one law for each of VARIABLES.

    They are independent, except for the `load_correlation` between the normal scores of the two LOADS.
    """

    laws: Mapping[str, Marginal]
    outer_diameter: float
    inner_diameter: float
    modulus: float = YOUNG_MODULUS_MPA
    expansion: float = EXPANSION_PER_K
    poisson_ratio: float = POISSON_RATIO
    defect_factor: float = 0.0
    defect_as_power: bool = False
    pressure_profile: float = 1.0
    temperature_profile: float = 1.0
    load_correlation: float = 0.0

    @cached_property
    def random(self) -> tuple[str, ...]:
        """The random variables that affect the margin, in the order of the standard normal coordinates."""
        factors = {"defect_area": self.defect_factor, "temperature_difference": self.temperature_profile}
        return tuple(name for name in VARIABLES if self.laws[name].sd > 0 and factors.get(name) != 0)

    @cached_property
    def coupling(self) -> float:
        """The load correlation, or 0 unless both loads are random."""
        return self.load_correlation if set(LOADS) <= set(self.random) else 0.0

    def heating_score(self, pressure: Floats, own: Floats) -> Floats:
        """The temperature difference's normal score, from the pressure's and one that is independent of it."""
        return self.coupling * pressure + math.sqrt(1 - self.coupling**2) * own

    def shares_along(self, direction: Floats) -> dict[str, float]:
        """Each variable's share of a failure `direction`, from the slopes by the variables' own scores."""
        slopes = dict(zip(self.random, direction.tolist(), strict=True))
        if self.coupling:
            slopes["temperature_difference"] /= math.sqrt(1 - self.coupling**2)
            slopes["pressure"] -= self.coupling * slopes["temperature_difference"]
        total = sum(slope**2 for slope in slopes.values())
        return {name: slope**2 / total for name, slope in slopes.items()}

    @cached_property
    def means(self) -> dict[str, Floats]:
        return {name: np.array([law.mean]) for name, law in self.laws.items()}

    def with_laws(self, **laws: Marginal) -> "Section":
        return replace(self, laws={**self.laws, **laws})

    def base_metal(self) -> "Section":
        return replace(self, defect_factor=0.0)

    def at(self, points: Floats) -> dict[str, Floats]:
        """The variables at standard normal points (columns)."""
        scores = dict(zip(self.random, points, strict=True))
        if self.coupling:
            scores["temperature_difference"] = self.heating_score(*(scores[name] for name in LOADS))
        return self.means | {name: self.laws[name].from_normal(row) for name, row in scores.items()}

    def weakening(self, defect_area: Floats) -> Floats:
        """Rw/R = 1 − k F, or (1 − F)^k."""
        if self.defect_as_power:
            return np.maximum(1 - defect_area, 0) ** self.defect_factor
        return 1 - self.defect_factor * defect_area

    def strength(self, values: Values) -> Floats:
        return np.maximum(values["yield_strength"], 0) * self.weakening(values["defect_area"])

    def stresses(self, values: Values) -> tuple[Floats, Floats, Floats]:
        """σh = p φ d/(2t), the axial stress μ σh − α E ΔT ξ on the axis, and the bending stress E D K/2."""
        wall = np.maximum(values["wall"], _THINNEST_MM)
        hoop = values["pressure"] * (self.pressure_profile * self.inner_diameter / 2) / wall
        thermal = values["temperature_difference"] * (
            self.expansion * self.modulus * self.temperature_profile
        )
        bending = values["curvature"] * (self.modulus * self.outer_diameter / 2000)
        return hoop, self.poisson_ratio * hoop - thermal, bending

    def demands(self, values: Values) -> Floats:
        """Five smooth stresses (rows), of which the greatest is the strength that the section needs.

        √(Rw² − 0.75 σh²) − 0.5 σh − |σa| ≤ 0 says that the von Mises stress reaches Rw. Under axial tension
        that stress is below σh or σa, so it can be taken for both fibres whatever the sign of σa.
        """
        hoop, axial, bending = self.stresses(values)
        rows = np.empty((5, *np.broadcast_shapes(axial.shape, bending.shape)))
        rows[0], rows[1], rows[2] = hoop, axial + bending, axial - bending
        rows[3:] = np.sqrt(hoop * hoop + rows[1:3] * (rows[1:3] - hoop))
        return rows

    def limit_state(self, points: Floats) -> Floats:
        values = self.at(points)
        return self.strength(values) - self.demands(values)


def section_probability(section: Section, *, error: float = 0.01, seed: int = 0) -> RareEvent:
    """The probability that the section fails, to a relative `error` at 95 %."""
    size = len(section.random)
    if (certain := _certain_outcome(section)) is not None:
        return RareEvent(certain, 0.0, True, 0, np.zeros((0, size)), np.zeros(size))
    if section.limit_state(np.zeros((size, 1))).min() <= 0:
        return _from_survival(section, error, seed)
    smooth = all(is_smooth(section.laws[name]) for name in section.random)
    return failure_probability(section.limit_state, size, error=error, seed=seed, smooth=smooth)


def _from_survival(section: Section, error: float, seed: int) -> RareEvent:
    """1 − P(survival), for a section that fails at the medians, where survival is the rare event."""
    size = len(section.random)
    holds = failure_probability(
        lambda u: -section.limit_state(u).min(axis=0)[None], size, error=error, seed=seed
    )
    if math.isinf(holds.error):
        # None of the CHAINS plain draws survived, so by the rule of three P(survival) < 3/CHAINS.
        return RareEvent(1.0, 3 / CHAINS, True, CHAINS, np.zeros((1, size)), np.zeros(size))
    q = 1 - holds.q
    reached = holds.error * holds.q / q if q else math.inf
    trusted = holds.trusted or reached <= error / 100
    return RareEvent(q, reached, trusted, holds.samples, np.zeros((1, size)), np.zeros(size))


def _certain_outcome(section: Section) -> float | None:
    """0 or 1 where no draw can change the outcome, as under fixed or truncated laws."""
    size = len(section.random)
    if not size:
        return float(section.limit_state(np.zeros((0, 1))).min() <= 0)
    # The demand is convex and the strength monotonic, so the worst case is a corner of the laws' ranges.
    corners = FARTHEST * (2.0 * (np.arange(2**size) >> np.arange(size)[:, None] & 1) - 1)
    return 0.0 if replace(section, load_correlation=0.0).limit_state(corners).min() > 0 else None


@dataclass(frozen=True)
class Margin:
    """A safety margin at the means, with its first-order sd."""

    fibre: Annotated[str, "tension, compression or hoop."]
    stress_mpa: float
    margin_mpa: float | None = None
    sd_mpa: float | None = None
    beta: Annotated[float | None, "The margin over its sd."] = None
    q: Annotated[float | None, "Φ(−beta)."] = None
    shares: Annotated[dict[str, float] | None, "Each random input's share of the variance."] = None


def linearise(fibre: str, stress: float, margin: float, slopes: dict[str, float], section: Section) -> Margin:
    parts = {name: slopes.get(name, 0.0) * section.laws[name].sd for name in section.random}
    uncorrelated = sum(part**2 for part in parts.values())
    variance = uncorrelated + 2 * section.coupling * math.prod(parts.get(name, 0.0) for name in LOADS)
    sd = math.sqrt(variance)
    beta = reliability_index(margin, sd)
    shares = {name: part**2 / uncorrelated for name, part in parts.items()} if uncorrelated else {}
    return Margin(fibre, stress, margin, sd, beta if sd else None, float(ndtr(-beta)), shares)


@dataclass(frozen=True)
class MeanState:
    """The strength and stresses at the means of all variables."""

    strength: float
    hoop: float
    axial: dict[str, float]


def mean_state(section: Section) -> MeanState:
    hoop, axial, bending = (float(stress[0]) for stress in section.stresses(section.means))
    fibres = {fibre: axial + sign * abs(bending) for fibre, sign in FIBRES.items()}
    return MeanState(float(section.strength(section.means)[0]), hoop, fibres)


def _chain_rule(section: Section, fibre: str, strength: float, hoop: float, axial: float) -> dict[str, float]:
    """A margin's slopes by the variables, from its slopes by Rw, σh and σa."""
    mean = {name: law.mean for name, law in section.laws.items()}
    k, intact = section.defect_factor, 1 - mean["defect_area"]
    power_slope = intact ** (k - 1) if section.defect_as_power else 1
    by_hoop = (hoop + axial * section.poisson_ratio) * section.pressure_profile * section.inner_diameter / 2
    bending = math.copysign(section.modulus * section.outer_diameter / 2000, mean["curvature"])
    return {
        "yield_strength": strength * float(section.weakening(section.means["defect_area"])[0]),
        "defect_area": -strength * mean["yield_strength"] * k * power_slope,
        "pressure": by_hoop / mean["wall"],
        "wall": -by_hoop * mean["pressure"] / mean["wall"] ** 2,
        "temperature_difference": -axial * section.expansion * section.modulus * section.temperature_profile,
        "curvature": axial * FIBRES[fibre] * bending,
    }


def fibre_margin(section: Section, fibre: str) -> Margin:
    """Rw − σa under tension, else √(Rw² − 0.75 σh²) − 0.5 σh − |σa|. No margin unless the root is real."""
    state = mean_state(section)
    axial = state.axial[fibre]
    if axial >= 0:
        return linearise(fibre, axial, state.strength - axial, _chain_rule(section, fibre, 1, 0, -1), section)
    if state.strength <= math.sqrt(0.75) * abs(state.hoop):
        return Margin(fibre, axial)
    root = math.sqrt(state.strength**2 - 0.75 * state.hoop**2)
    slopes = _chain_rule(section, fibre, state.strength / root, -0.75 * state.hoop / root - 0.5, 1)
    return linearise(fibre, axial, root - 0.5 * state.hoop + axial, slopes, section)


def hoop_margin(section: Section) -> Margin:
    """Rw − σh."""
    state = mean_state(section)
    slopes = _chain_rule(section, "tension", 1, -1, 0)
    return linearise("hoop", state.hoop, state.strength - state.hoop, slopes, section)


def published_margin(section: Section, fibre: str) -> Margin:
    """The margin as R 301-77's program computes it under compression, with X = p φ d/t and its own slopes."""
    section = replace(section, defect_as_power=False, load_correlation=0.0)
    state = mean_state(section)
    true = fibre_margin(section, fibre)
    if true.q is None or true.stress_mpa >= 0:
        return true
    mean = {name: law.mean for name, law in section.laws.items()}
    x = 2 * state.hoop
    root = math.sqrt(state.strength**2 - 0.1875 * x * x)
    intact = 1 - section.defect_factor * mean["defect_area"]
    x_per_pressure = section.pressure_profile * section.inner_diameter / mean["wall"]
    slopes = _chain_rule(section, fibre, 0, 0, 1) | {
        "yield_strength": mean["yield_strength"] * intact**2 / root,
        "defect_area": -2 * section.defect_factor * mean["yield_strength"] ** 2 * intact / root,
        "pressure": (0.1875 * x / root - 0.275) * x_per_pressure,
        "wall": (0.1875 * x / root + 0.025) * x / mean["wall"],
    }
    return linearise(fibre, true.stress_mpa, root - 0.125 * x + true.stress_mpa, slopes, section)


def under_test(section: Section, pressure: float, temperature_difference: float) -> Section:
    """At the pre-service test the loads are fixed, and the same all along the line."""
    loaded = section.with_laws(pressure=Fixed(pressure), temperature_difference=Fixed(temperature_difference))
    return replace(loaded, pressure_profile=1.0, temperature_profile=1.0)


def profile_between(ends: Floats, places: Floats, power: float) -> Floats:
    """A profile at `places` (0 to 1) from its values at equally spaced points.

    The profile raised to `power` is linear between them: 2 for gas pressure, 1 for liquid, and 0 for
    the logarithm of a temperature difference, which decays exponentially.
    """
    known = np.linspace(0, 1, len(ends))
    if power == 0 and (ends > 0).all():
        return np.asarray(np.exp(np.interp(places, known, np.log(ends))))
    return np.asarray(np.interp(places, known, ends ** (power or 1)) ** (1 / (power or 1)))
