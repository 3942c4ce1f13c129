"""What `calc crack` returns."""

from dataclasses import dataclass, field

from reldb.analyses.calc.result import CalcResult
from reldb.pipe.crack import CrackedPipe
from reldb.results import NOT_IN_JSON


@dataclass(frozen=True)
class PublishedCrack:
    """The source takes the critical depth at the mean pressure."""

    critical_depth_mm: float
    critical_mode: str


@dataclass(frozen=True)
class Growth:
    years: float
    depth_mm: float


@dataclass(frozen=True, kw_only=True)
class CrackResult(CalcResult):
    """`years` run from `start_depth_mm` to the critical depth, and are None (unlimited) without cycles.

    A mode is collapse or fracture, or `range` where the depth is only the end of Newman and Raju's range.
    """

    critical_depth_mm: float
    critical_mode: str
    allowable_depth_mm: float
    allowable_mode: str
    crack_depth_mm: float | None
    start_depth_mm: float
    years: float | None
    years_to_allowable: float | None
    required_years: float | None
    failure_pressure_mpa: float
    permitted_pressure_mpa: float
    max_pressure_mpa: float
    flow_stress_mpa: float
    bulging_factor: float
    geometry_factor: float
    cycles_per_year: float
    equivalent_range_mpa: float
    published: PublishedCrack | None
    growth: tuple[Growth, ...] = field(metadata=NOT_IN_JSON)
    pipe: CrackedPipe = field(metadata=NOT_IN_JSON)
