"""The reliability of a route from that of its pipes and welds (R 301-77).

Reliabilities are held as H = −ln P, which adds along a line and stays accurate when P is near 1.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Annotated, Literal

import numpy as np
from scipy.special import ndtr

from reldb.pipe.section import LOADS, Section
from reldb.stats.arrays import Floats
from reldb.stats.marginals import normal_grid

Bound = Literal["correlated", "independent"]
_GRID_POINTS = 6e6
_MOST_NODES = 801


@dataclass(frozen=True, kw_only=True)
class Part:
    """A stretch of uniform pipe. Parts of one `line` are in series, lines are parallel, and a part with no
    line is in series with them all. With `rolled_weld_q`, it is built from three-pipe strings.
    """

    length_km: float
    correlation_length_km: float | None
    joints_per_km: float
    pipe_q: float
    weld_q: float
    rolled_weld_q: float | None = None
    inspected_share: float = 0.0
    line: str | None = None
    section: Section | None = None

    def after_inspection(self, weld_q: float) -> float:
        """The weld's q once n of N welds are inspected and repaired, which leaves (1 − n/N) of the defects.

        In a section case, a repaired weld has the q of the pipe.
        """
        repaired = min(self.pipe_q, weld_q) if self.section else 0.0
        return repaired + (1 - self.inspected_share) * (weld_q - repaired)

    def counts(self, bound: Bound) -> tuple[float, float, float]:
        """The exponents of the pipe, the fixed weld and the rolled weld."""
        if bound == "correlated":
            assert self.correlation_length_km is not None
            pipes = strings = self.length_km / self.correlation_length_km
            welds = pipes + 1
        else:
            welds = strings = self.length_km * self.joints_per_km
            pipes = max(welds - 1, 0)
        rolled = 0.0 if self.rolled_weld_q is None else 2 * strings / 3
        return pipes, welds - rolled, rolled

    def hazard(self, bound: Bound) -> float:
        """P = P_pipe^n × P_weld^(n+1) with n = length/ℓ, or P_pipe^(w−1) × P_weld^w for all w welds."""
        chances = (
            self.pipe_q,
            self.after_inspection(self.weld_q),
            self.after_inspection(self.rolled_weld_q or 0),
        )
        return sum(
            count * float(_hazard(q)) for count, q in zip(self.counts(bound), chances, strict=True) if count
        )


def _hazard(q: Floats | float) -> Floats:
    with np.errstate(divide="ignore"):
        return np.asarray(-np.log1p(-np.minimum(q, 1)))


def _combine(parts: Sequence[Part], hazards: Sequence[Floats | float]) -> Floats:
    """In series H adds; parallel lines give P = 1 − Π(1 − P)."""
    lines: dict[str | None, Floats] = {}
    for part, hazard in zip(parts, hazards, strict=True):
        lines[part.line] = lines.get(part.line, np.zeros(())) + hazard
    shared = lines.pop(None, np.zeros(()))
    if len(lines) < 2:
        return shared + sum(lines.values())
    return shared + _hazard(math.prod(-np.expm1(-hazard) for hazard in lines.values()))


def route_hazard(parts: Sequence[Part], bound: Bound) -> float:
    return float(_combine(parts, [part.hazard(bound) for part in parts]))


def element_q_for(parts: Sequence[Part], bound: Bound, target: float) -> float:
    """The failure probability which, if every pipe and weld had it, would give the route the `target`."""
    from scipy.optimize import brentq

    def excess(log_hazard: float) -> float:
        hazards = [sum(part.counts(bound)) * math.exp(log_hazard) for part in parts]
        return min(float(_combine(parts, hazards)), 1e3) + math.log(target)

    return -math.expm1(-math.exp(brentq(excess, -100, 100, xtol=1e-13)))


def uninspected(parts: Sequence[Part]) -> list[Part]:
    return [replace(part, inspected_share=0.0) for part in parts]


@dataclass(frozen=True)
class Estimate:
    reliability: float
    q: float
    relative_error: Annotated[float, "The change in q when the quadrature's grid is half as fine."]


def estimate_route(parts: Sequence[Part]) -> Estimate:
    """P = E_loads Π_parts (E_K [(1 − q_pipe) (1 − q_weld)]^m)^n, with m joints in each of n lengths ℓ.

    Strength, wall and defects are drawn for each pipe and weld, curvature once for each ℓ, and the
    loads once for the route. The expectations are sums over a grid of standard normal values.
    """
    random = {name for part in parts if part.section for name in part.section.random}
    gridded = random & {*LOADS, "curvature", "wall"}
    nodes = min(int(_GRID_POINTS ** (1 / max(len(gridded), 1))), _MOST_NODES) // 4 * 4 + 1
    fine, coarse = (_estimate_on_grid(parts, random, count) for count in (nodes, nodes // 2 + 1))
    smaller = int(np.argmin(fine))
    error = abs(coarse[smaller] / fine[smaller] - 1) if fine[smaller] else 0.0
    return Estimate(reliability=fine[1], q=fine[0], relative_error=error)


def _estimate_on_grid(parts: Sequence[Part], random: set[str], nodes: int) -> tuple[float, float]:
    (pressures, pressure_weights), (temperatures, temperature_weights) = (
        normal_grid(nodes if name in random else 1) for name in LOADS
    )
    # Parts that share a section are taken together, as its table is costly and large.
    sections = [part.section for part in parts]
    parts = sorted(parts, key=lambda part: sections.index(part.section))
    hazards = []
    for section, alike in groupby(parts, lambda part: part.section):
        assert section is not None
        chances = _element_chances(section, pressures, temperatures, nodes)
        hazards += [_hazard_by_load(part, *chances) for part in alike]
    hazard, weights = _combine(parts, hazards), np.outer(pressure_weights, temperature_weights)
    q, reliability = (
        min(float((weights * chance).sum()), 1) for chance in (-np.expm1(-hazard), np.exp(-hazard))
    )
    return q, reliability


def _element_chances(
    section: Section, pressures: Floats, temperatures: Floats, nodes: int
) -> tuple[Floats, Floats, Floats]:
    """The q of a pipe and of a weld by pressure, temperature and curvature, and the curvatures' weights.

    The loads are given as independent standard normal values.
    """
    laws = section.laws
    (bends, bend_weights), (walls, wall_weights) = (
        normal_grid(nodes if name in section.random else 1) for name in ("curvature", "wall")
    )
    values = {
        "curvature": laws["curvature"].from_normal(bends)[:, None],
        "wall": laws["wall"].from_normal(walls),
    }
    pipe_cdf, weld_cdf = _strength_cdf(section.base_metal(), nodes), _strength_cdf(section, nodes)
    pipes, welds = [], []
    for score in pressures[:, None]:
        heating = laws["temperature_difference"].from_normal(section.heating_score(score, temperatures))
        loads = {
            "pressure": laws["pressure"].from_normal(score),
            "temperature_difference": heating[:, None, None],
        }
        demand = section.demands(values | loads).max(axis=0)
        pipes.append(pipe_cdf(demand) @ wall_weights)
        welds.append(weld_cdf(demand) @ wall_weights)
    return np.array(pipes), np.array(welds), bend_weights


def _hazard_by_load(part: Part, pipe: Floats, weld: Floats, bend_weights: Floats) -> Floats:
    assert part.correlation_length_km is not None
    joints = part.length_km * part.joints_per_km
    stretches = min(max(part.length_km / part.correlation_length_km, 1), max(joints, 1))
    inspected = weld - part.inspected_share * np.maximum(weld - pipe, 0)
    stretch = joints / stretches * (_hazard(pipe) + _hazard(inspected))
    return stretches * _hazard(-np.expm1(-stretch) @ bend_weights)


def _strength_cdf(section: Section, nodes: int) -> Callable[[Floats], Floats]:
    """s -> P(Rw ≤ s)."""
    strength = section.laws["yield_strength"]
    u, weights = normal_grid(16 * nodes + 1 if "defect_area" in section.random else 1)
    weakening = np.maximum(section.weakening(section.laws["defect_area"].from_normal(u)), 1e-12)
    if "yield_strength" not in section.random:
        # Weakening falls as u rises, so the strengths are reversed to put them in order.
        below = np.append(0, weights[::-1].cumsum())
        return lambda stress: below[np.searchsorted(strength.mean * weakening[::-1], stress, side="right")]
    low, high = strength.from_normal(np.array([-12.0, 8.0]))
    stresses = np.linspace(max(low, 0) * weakening.min(), high * weakening.max(), 2000)
    cdf = np.array([ndtr(strength.to_normal(stress / weakening)) @ weights for stress in stresses])
    log_cdf = np.log(np.maximum(cdf, 1e-300))
    return lambda stress: np.exp(np.interp(stress, stresses, log_cdf, left=-np.inf, right=0))
