from dataclasses import dataclass, field
from typing import Annotated

from reldb.analyses.calc.result import CalcResult
from reldb.pipe.crack import CrackedPipe
from reldb.results import NOT_IN_JSON


@dataclass(frozen=True)
class PublishedCrack:
    """Failure at mean_pressure, as the source has it, which is unsafe."""

    critical_depth_mm: float
    critical_mode: str


@dataclass(frozen=True)
class Growth:
    years: float
    depth_mm: float


@dataclass(frozen=True, kw_only=True)
class CrackResult(CalcResult):
    critical_depth_mm: Annotated[float, "The depth that fails at max_pressure."]
    critical_mode: Annotated[str, "collapse, fracture, or range: the end of Newman and Raju's range."]
    allowable_depth_mm: Annotated[float, "The depth that fails at safety_factor times max_pressure."]
    allowable_mode: str
    crack_depth_mm: float | None
    start_depth_mm: Annotated[float, "crack_depth, or else the allowable depth."]
    years: Annotated[float | None, "From the starting depth to the critical one. Null without cycles."]
    years_to_allowable: float | None
    required_years: float | None
    failure_pressure_mpa: Annotated[float, "At the starting depth."]
    permitted_pressure_mpa: Annotated[float, "The failure pressure over the safety factor."]
    max_pressure_mpa: float
    flow_stress_mpa: float
    bulging_factor: Annotated[float, "Folias' M."]
    geometry_factor: Annotated[float, "Y at the starting depth."]
    cycles_per_year: float
    equivalent_range_mpa: Annotated[float, "The one pressure range that does the cycles' damage."]
    published: Annotated[PublishedCrack | None, "Null without mean_pressure."]
    growth: tuple[Growth, ...] = field(metadata=NOT_IN_JSON)
    pipe: CrackedPipe = field(metadata=NOT_IN_JSON)
