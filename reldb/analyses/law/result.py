"""What `calc law` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from reldb.results import NOT_IN_JSON, Result
from reldb.stats.laws import Law, LawName


@dataclass(frozen=True)
class GivenLife:
    percent: float
    age: float | None


@dataclass(frozen=True, kw_only=True)
class LawResult(Result):
    """Ages are in the unit of the parameters. The figures at an age are None without `at`, or if unlimited."""

    law: LawName
    parameters: Mapping[str, float | None]
    at: float | None
    further: float | None
    reliability: float | None
    failure_probability: float | None
    density: float | None
    hazard: float | None
    mean_residual: float | None
    further_reliability: float | None
    mean: float | None
    sd: float | None
    b_lives: tuple[GivenLife, ...]
    model: Law = field(metadata=NOT_IN_JSON, repr=False)
