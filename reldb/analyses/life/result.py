"""What `life` takes and what it returns."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from reldb.errors import ReldbError
from reldb.pipe.thinning import FailureLife, Wear, WearLife
from reldb.results import NOT_IN_JSON, Result
from reldb.selection import Selection

Bound = Literal["wear", "failures", "point", "limit"]
Lengths = Mapping[str, float] | Iterable[str] | None


@dataclass(frozen=True, kw_only=True)
class LifeOptions:
    """What is left out comes from the segment's records."""

    gamma: float | None = None
    confidence: float | None = None
    lengths: Lengths = None
    elements: int | None = None
    failures: int | None = None
    pressure_mpa: float | None = None
    yield_mpa: float | None = None
    design_factor: float = 0.72
    end: dt.date | None = None

    def __post_init__(self) -> None:
        for option, value in (("--gamma", self.gamma), ("--confidence", self.confidence)):
            if value is not None and not 0.5 <= value < 1:
                raise ReldbError(f"{option} is {value:g}. Give a probability from 0.5 to under 1, as 0.95.")
        limits = (
            ("--elements", self.elements, 1, 1e7, "from 1 to 10 million"),
            ("--failures", self.failures, 0, 1e7, "from 0 to 10 million"),
            ("--pressure", self.pressure_mpa, 0, 150, "MPa, from 0 to 150"),
            ("--yield", self.yield_mpa, 140, 1500, "MPa, from 140 to 1500"),
            ("--design-factor", self.design_factor, 0.05, 1, "a share of yield strength, from 0.05 to 1"),
        )
        for option, value, low, high, wanted in limits:
            if value is not None and not low <= value <= high:
                raise ReldbError(f"{option} is {value:g}. Give {wanted}.")


@dataclass(frozen=True)
class PointLife:
    """`years` run from the point's own `date`. They are None where it is not thinning."""

    point: str
    element: str | None
    date: dt.date
    outer_diameter_mm: float | None
    nominal_mm: float
    measured_mm: float
    reject_mm: float
    reject_computed: bool
    previous_date: dt.date | None
    previous_mm: float | None
    long_term_mm_per_year: float
    short_term_mm_per_year: float | None
    rate_mm_per_year: float
    years: float | None
    reject_date: dt.date | None
    thicker: bool
    history: tuple[tuple[dt.date, float], ...] = field(metadata=NOT_IN_JSON)


@dataclass(frozen=True)
class PipeSize:
    outer_diameter_mm: float
    nominal_mm: float
    length_m: float
    reject_mm: float


@dataclass(frozen=True)
class ComputedWall:
    """The rejection thickness is the greater of the wall for pressure and the least wall."""

    outer_diameter_mm: float
    for_pressure_mm: float
    least_mm: float
    reject_mm: float


@dataclass(frozen=True)
class Rejection:
    """How the rejection thicknesses that a survey lacks were computed."""

    pressure_mpa: float
    pressure_source: Literal["given", "segment", "log"]
    grade: str | None
    yield_mpa: float
    design_factor: float
    walls: tuple[ComputedWall, ...]


@dataclass(frozen=True, kw_only=True)
class LifeResult(Result):
    """One segment's residual life, counted from its latest survey."""

    _rows = "points"

    segment: str
    commissioned: dt.date
    survey_date: dt.date
    age_years: float
    category: str | None
    gamma: float
    gamma_source: Literal["given", "category", "product", "assumed"]
    confidence: float
    assigned_years: int
    assigned_until: dt.date
    next_inspection: dt.date
    governed_by: Bound
    method_years: int
    by_wear: WearLife
    by_failures: FailureLife
    worst_point: PointLife
    wear: Wear
    allowable_wear: float
    sizes: tuple[PipeSize, ...]
    rejection: Rejection | None
    points: tuple[PointLife, ...]


@dataclass(frozen=True)
class RankedLife:
    segment: str
    survey_date: dt.date
    gamma: float
    confidence: float
    assigned_years: int
    assigned_until: dt.date
    next_inspection: dt.date
    governed_by: Bound
    by_wear_years: float | None
    by_failures_years: float | None
    worst_point: str
    worst_point_years: float | None


@dataclass(frozen=True)
class Unassessed:
    segment: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class LifeRanking(Result):
    """Segments in the order in which they fall due for inspection. `details` has each one's full result."""

    _view = ".view.ranking"
    _rows = "segments"

    selection: Selection
    segments: tuple[RankedLife, ...]
    unassessed: tuple[Unassessed, ...]
    unsurveyed: tuple[str, ...]
    retired: tuple[str, ...]
    details: tuple[LifeResult, ...] = field(metadata=NOT_IN_JSON, repr=False)
