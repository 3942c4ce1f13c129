"""A section case read into a model, and its failure probability under the more conservative laws."""

from dataclasses import dataclass, replace

import numpy as np

from reldb.analyses.calc.case import COMMON_KEYS, Case
from reldb.analyses.calc.quantities import QUANTITIES
from reldb.analyses.calc.random_input import RandomInput, random_input, record_input
from reldb.analyses.calc.stored import logged_correlation
from reldb.pipe.section import LOADS, VARIABLES, Section, section_probability, under_test
from reldb.results import notice
from reldb.stats.rare_events import RareEvent
from reldb.wording import text

_KEYS = (
    *VARIABLES,
    *("outer_diameter", "inner_diameter", "modulus", "expansion", "poisson_ratio"),
    *("defect_factor", "defect_form", "pressure_profile", "temperature_profile", "load_correlation"),
    *("target_reliability", "relative_error", "seed", "test", "profile"),
    *COMMON_KEYS,
)
# The relative error of trial runs, which only decide which of two laws gives the greater q.
_ROUGH_ERROR = 0.1


@dataclass(frozen=True, eq=False)
class Solved:
    """`section` carries the laws that gave the `event`; `parametric` names the inputs whose kernel was replaced."""

    section: Section
    event: RareEvent
    parametric: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class SectionCase:
    case: Case
    section: Section
    inputs: dict[str, RandomInput]
    error: float
    seed: int

    def solve(self, section: Section) -> Solved:
        """Where failure lies beyond a sample, a parametric law is tried too, and the greater q is kept.

        A kernel density's tail is far too thin there.
        """
        solved = self._solve(section)
        default_kernels = [
            name
            for name in section.random
            if self.inputs[name].law_name is None and self.inputs[name].law_in_use == "kernel"
        ]
        if default_kernels:
            trial = self._solve(section, *default_kernels)
            beyond = [
                name
                for name in default_kernels
                if name in self._extrapolated(trial) + self._extrapolated(solved)
            ]
            if beyond:
                trial = trial if beyond == default_kernels else self._solve(section, *beyond)
                solved = _worse(solved, trial)
            if len(beyond) > 1:
                solved = self._worst_mix(section, solved, beyond)
        for name in self._extrapolated(solved):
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
        for name in solved.parametric:
            record_input(self.case, self.inputs[name], self.inputs[name].parametric_law)

    def with_normal_laws(self) -> Section:
        return self.section.with_laws(**{name: given.as_normal for name, given in self.inputs.items()})

    def _worst_mix(self, section: Section, solved: Solved, names: list[str]) -> Solved:
        """Switch each input's law in turn: with an outlier, its kernel can give the greater q."""
        for name in names:
            switched = [other for other in names if (other in solved.parametric) != (other == name)]
            rough = replace(self, error=max(self.error, _ROUGH_ERROR))._solve(section, *switched)
            if rough.event.q > solved.event.q:
                solved = _worse(solved, self._solve(section, *switched))
        return solved

    def _solve(self, section: Section, *parametric: str) -> Solved:
        laws = {
            name: replace(self.inputs[name], law_name=self.inputs[name].parametric_law).law
            for name in parametric
        }
        section = section.with_laws(**laws)
        return Solved(section, section_probability(section, error=self.error, seed=self.seed), parametric)

    def _extrapolated(self, solved: Solved) -> list[str]:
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
        case.require("defect_factor", text("section.add-defect-factor"))
    elif factor:
        case.require("defect_area", text("section.add-defect-area"))
    # The wall is read first, since defect areas from radiography are shares of the section.
    inputs = {"wall": random_input(case, "wall")}
    wall = inputs["wall"].mean
    case.check_wall(outer, wall)
    inputs |= {name: random_input(case, name) for name in VARIABLES if name not in inputs}
    inner = case.value("inner_diameter", outer - 2 * wall)
    # The wall that the diameters imply must be 2/3 to 3 times the mean wall, which may be corroded.
    if not wall / 1.5 <= (outer - inner) / 2 <= 3 * wall:
        raise case.refusal(
            "inner_diameter", text("section.bore-mismatch", inner=inner, outer=outer, wall=wall)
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
        raise case.refusal("defect_area", text("section.no-strength"))
    return SectionCase(case, section, inputs, case.setting("relative_error"), case.whole("seed"))


def _load_correlation(case: Case, loads: list[RandomInput]) -> float:
    """As given, or else as measured where both loads come from one log."""
    if "load_correlation" in case or not all(load.source and load.sd for load in loads):
        return case.optional("load_correlation") or 0.0
    if (measured := logged_correlation(case)) is None:
        return 0.0
    most = QUANTITIES["load_correlation"].high
    return case.record("load_correlation", "", min(max(measured, -most), most), source=loads[1].source)
