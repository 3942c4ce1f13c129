import datetime as dt
from dataclasses import dataclass, field
from typing import Annotated

from reldb.results import NOT_IN_JSON, Result
from reldb.selection import Selection
from reldb.stats.arrays import Floats


@dataclass(frozen=True)
class SensorCycles:
    """One sensor's rainflow count. The yearly figures are null if the log has nothing but gaps."""

    sensor: str | None
    readings: int
    first: Annotated[dt.datetime, "The time of the first reading."]
    last: Annotated[dt.datetime, "The time of the last reading."]
    gaps: Annotated[int, "The number of pauses longer than --max-gap."]
    gap_years: float
    logged_years: Annotated[float, "From the first reading to the last, less the gaps."]
    count: Annotated[float, "Σ n, the number of cycles. A half cycle counts 0.5."]
    cycles_per_year: float | None
    max_range_mpa: float | None
    equivalent_range_mpa: Annotated[float | None, "∛(Σ n Δp³/Σ n); null without cycles."]
    sum_range_cubed_mpa3: Annotated[float, "The fatigue loading, Σ n Δp³."]
    sum_range_cubed_mpa3_per_year: float | None
    # The distinct ranges, ascending, and the cycles of each.
    ranges_mpa: Floats = field(metadata=NOT_IN_JSON, repr=False, compare=False)
    counts: Floats = field(metadata=NOT_IN_JSON, repr=False, compare=False)


@dataclass(frozen=True)
class RangeClass:
    """Ranges over `from_mpa`, up to and including `to_mpa`."""

    from_mpa: float
    to_mpa: float
    count: float
    cycles_per_year: float | None
    damage_share: Annotated[float, "The class's share of Σ n Δp³."]


@dataclass(frozen=True, kw_only=True)
class CyclesResult(Result, SensorCycles):
    """The count of the sensor with the greatest fatigue loading a year."""

    _rows = "histogram"

    segment: str
    selection: Selection
    min_range_mpa: float
    max_gap_h: float
    histogram: tuple[RangeClass, ...]
    sensors: Annotated[tuple[SensorCycles, ...], "Every sensor's count."]
