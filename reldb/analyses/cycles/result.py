"""What `cycles` returns."""

import datetime as dt
from dataclasses import dataclass, field

from reldb.results import NOT_IN_JSON, Result
from reldb.selection import Selection
from reldb.stats.arrays import Floats


@dataclass(frozen=True)
class SensorCycles:
    """One sensor's count. `logged_years` leaves out the gaps, and without any there are no yearly figures."""

    sensor: str | None
    readings: int
    first: dt.datetime
    last: dt.datetime
    gaps: int
    gap_years: float
    logged_years: float
    count: float
    cycles_per_year: float | None
    max_range_mpa: float | None
    equivalent_range_mpa: float | None
    sum_range_cubed_mpa3: float
    sum_range_cubed_mpa3_per_year: float | None
    # The distinct ranges, ascending, and the cycles of each.
    ranges_mpa: Floats = field(metadata=NOT_IN_JSON, repr=False, compare=False)
    counts: Floats = field(metadata=NOT_IN_JSON, repr=False, compare=False)


@dataclass(frozen=True)
class RangeClass:
    """Ranges over `from_mpa`, up to and including `to_mpa`. `damage_share` is their share of Σ n Δp³."""

    from_mpa: float
    to_mpa: float
    count: float
    cycles_per_year: float | None
    damage_share: float


@dataclass(frozen=True, kw_only=True)
class CyclesResult(Result, SensorCycles):
    """The count of the segment's most fatiguing sensor, with every sensor's under `sensors`."""

    _rows = "histogram"

    segment: str
    selection: Selection
    min_range_mpa: float
    max_gap_h: float
    histogram: tuple[RangeClass, ...]
    sensors: tuple[SensorCycles, ...]
