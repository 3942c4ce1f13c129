"""A section case as a model, and the failure probability of that model under the laws that govern."""

from dataclasses import dataclass, replace

import numpy as np

from reldb.analyses.calc.case import Case
from reldb.analyses.calc.quantities import QUANTITIES
from reldb.analyses.calc.random_input import RandomInput, random_input, record_input
from reldb.analyses.calc.result import COMMON_KEYS
from reldb.pipe.section import LOADS, VARIABLES, Section, section_probability, under_test
from reldb.results import notice
from reldb.stats.rare_events import RareEvent

_KEYS = (
    *VARIABLES,
    *("outer_diameter", "inner_diameter", "modulus", "expansion", "poisson_ratio"),
    *("defect_factor", "defect_form", "pressure_profile", "temperature_profile", "load_correlation"),
    *("target_reliability", "relative_error", "seed", "test", "profile"),
    *COMMON_KEYS,
)
# Enough to tell which of two laws is the worse.
_ROUGH_ERROR = 0.1


@dataclass(frozen=True, eq=False)
class Solved:
    """`section` carries the laws that gave the `event`; `smoothed` names those that stand in for a kernel."""

    section: Section
    event: RareEvent
    smoothed: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class SectionCase:
    case: Case
    section: Section
    inputs: dict[str, RandomInput]
    error: float
    seed: int

    def solve(self, section: Section) -> Solved:
        """Beyond its sample a kernel's tail is far too thin, so there a smooth law is tried, and the worse governs."""
        solved = self._solve(section)
        open_kernels = [
            name
            for name in section.random
            if self.inputs[name].law_name is None and self.inputs[name].law_in_use == "kernel"
        ]
        if open_kernels:
            trial = self._solve(section, *open_kernels)
            beyond = [name for name in open_kernels if name in self._beyond(trial) + self._beyond(solved)]
            if beyond:
                trial = trial if beyond == open_kernels else self._solve(section, *beyond)
                solved = _worse(solved, trial)
            if len(beyond) > 1:
                solved = self._worst_mix(section, solved, beyond)
        for name in self._beyond(solved):
            self.case.warn(notice("section.extrapolated", key=self.case.name_of(name)))
        if not solved.event.trusted:
            self.case.warn(notice("section.not-trusted"))
        return solved

    def at_test(self) -> Section | None:
        if "test" not in self.case:
            return None
        test = self.case.table("test")
        test.allow(*LOADS)
        return under_test(self.section, test.value("pressure"), test.value("temperature_difference"))

    def record_laws(self, solved: Solved) -> None:
        for name in solved.smoothed:
            record_input(self.case, self.inputs[name], self.inputs[name].smooth_law)

    def by_moments(self) -> Section:
        return self.section.with_laws(**{name: given.as_normal for name, given in self.inputs.items()})

    def _worst_mix(self, section: Section, solved: Solved, names: list[str]) -> Solved:
        """An outlier can make one input's kernel the worse law and not another's, so each is switched in turn."""
        for name in names:
            switched = [other for other in names if (other in solved.smoothed) != (other == name)]
            rough = replace(self, error=max(self.error, _ROUGH_ERROR))._solve(section, *switched)
            if rough.event.q > solved.event.q:
                solved = _worse(solved, self._solve(section, *switched))
        return solved

    def _solve(self, section: Section, *smoothed: str) -> Solved:
        laws = {
            name: replace(self.inputs[name], law_name=self.inputs[name].smooth_law).law for name in smoothed
        }
        section = section.with_laws(**laws)
        return Solved(section, section_probability(section, error=self.error, seed=self.seed), smoothed)

    def _beyond(self, solved: Solved) -> list[str]:
        """The sampled variables that typically fail at values outside their sample."""
        typical = solved.section.at(solved.event.typical[:, None])
        samples = {name: self.inputs[name].sample for name in solved.section.random}
        return [
            name
            for name, sample in samples.items()
            if sample and np.clip(typical[name][0], *sample.limits) != typical[name][0]
        ]


def _worse(first: Solved, second: Solved) -> Solved:
    return second if second.event.q > first.event.q else first


def read_section(case: Case) -> SectionCase:
    case.allow(*_KEYS)
    outer = case.value("outer_diameter")
    factor = case.value("defect_factor")
    if "defect_area" in case:
        case.raw("defect_factor", "6 for lack of penetration, or 0 for base metal.")
    elif factor:
        case.raw("defect_area", "{ mean = …, sd = … }, or set defect_factor = 0 for base metal.")
    # The wall is read first, since defect areas from radiography are shares of the section.
    inputs = {"wall": random_input(case, "wall")}
    wall = inputs["wall"].mean
    case.check_wall(outer, wall)
    inputs |= {name: random_input(case, name) for name in VARIABLES if name not in inputs}
    inner = case.value("inner_diameter", outer - 2 * wall)
    # A corroded wall is thinner than the diameters imply, but not by this much, and it is never much thicker.
    if not wall / 1.5 <= (outer - inner) / 2 <= 3 * wall:
        raise case.refusal(
            "inner_diameter",
            f"{inner:g} mm does not fit an outer_diameter of {outer:g} mm and a wall of {wall:g} mm. "
            "Correct it, or leave it out.",
        )
    section = Section(
        laws={name: given.law for name, given in inputs.items()},
        outer_diameter=outer,
        inner_diameter=inner,
        modulus=case.value("modulus"),
        expansion=case.value("expansion"),
        poisson_ratio=case.value("poisson_ratio"),
        defect_factor=factor,
        defect_as_power=case.choice("defect_form", ("linear", "power"), "linear") == "power",
        pressure_profile=case.value("pressure_profile"),
        temperature_profile=case.value("temperature_profile"),
        load_correlation=_load_correlation(case, [inputs[name] for name in LOADS]),
    )
    if section.strength(section.means)[0] <= 0:
        raise case.refusal(
            "defect_area", 'a defect of the mean size leaves no strength. It is a share: 0.002, or "0.2 %".'
        )
    return SectionCase(case, section, inputs, case.setting("relative_error"), case.whole("seed"))


def _load_correlation(case: Case, loads: list[RandomInput]) -> float:
    """As given, or else as measured where both loads come from one log."""
    if "load_correlation" in case or not all(load.source and load.sd for load in loads):
        return case.optional("load_correlation") or 0.0
    from reldb.analyses.calc.stored import logged_correlation

    if (measured := logged_correlation(case)) is None:
        return 0.0
    most = QUANTITIES["load_correlation"].high
    return case.record("load_correlation", "", min(max(measured, -most), most), source=loads[1].source)
