from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Annotated

from reldb.results import NOT_IN_JSON, Result
from reldb.stats.laws import Law, LawName


@dataclass(frozen=True)
class GivenLife:
    percent: float
    age: Annotated[float | None, "The age by which `percent` % have failed."]


@dataclass(frozen=True, kw_only=True)
class LawResult(Result):
    """Ages are in the unit of the parameters. A figure is null if unlimited, or if it needs --at."""

    law: LawName
    parameters: Annotated[Mapping[str, float | None], "Those given, and those that the formulas use."]
    at: float | None
    further: float | None
    reliability: Annotated[float | None, "The probability of reaching the age `at`."]
    failure_probability: float | None
    density: float | None
    hazard: Annotated[float | None, "The failure rate at that age, per unit of age."]
    mean_residual: Annotated[float | None, "The mean life left at that age."]
    further_reliability: Annotated[float | None, "R(at + further)/R(at); only with --further."]
    mean: Annotated[float | None, "The mean life."]
    sd: Annotated[float | None, "The standard deviation of the life."]
    b_lives: tuple[GivenLife, ...]
    model: Law = field(metadata=NOT_IN_JSON, repr=False)
