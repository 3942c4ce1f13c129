"""What a comparison of certificates returns. Values are in the unit of the compared property."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar

from reldb.results import NOT_IN_JSON, Result
from reldb.selection import Selection
from reldb.stats.arrays import Floats
from reldb.stats.clusters import Scatter


@dataclass(frozen=True)
class Drift:
    """The slope of heat means against their date of manufacture."""

    per_year: float
    low: float
    high: float
    p_adjusted: float
    significant: bool
    first_made: dt.date
    last_made: dt.date


@dataclass(frozen=True, kw_only=True)
class ToleranceLimits:
    tolerance_factor: float
    lower_tolerance_limit: float
    upper_tolerance_limit: float
    distribution_free_limit: float | None


@dataclass(frozen=True, kw_only=True)
class Group:
    """The specimens of one name and one grade. A figure that they cannot support is None."""

    name: str | None
    grade: str | None
    n: int
    heats: int
    effective_n: float
    too_few: bool
    mean: float
    mean_low: float | None
    mean_high: float | None
    sd: float | None
    min: float
    max: float
    scatter: Scatter | None
    normal_tenable: bool | None
    specified_minimum: float | None
    specified_maximum: float | None
    # The standard that the minimum comes from; None where it is the user's own.
    standard: str | None
    below_minimum: int | None = None
    above_maximum: int | None = None
    # Shares beyond the limit, whichever side it is on: observed, and expected under each law.
    share: float | None = None
    share_low: float | None = None
    share_high: float | None = None
    expected_share: Mapping[str, float | None] | None = None
    ppk: float | None = None
    ppk_low: float | None = None
    ppk_high: float | None = None
    tolerance_factor: float | None = None
    lower_tolerance_limit: float | None = None
    upper_tolerance_limit: float | None = None
    distribution_free_limit: float | None = None
    # The textbook limits, which count every specimen as independent.
    ignoring_heats: ToleranceLimits | None = None
    drift: Drift | None = None
    # The places, among the groups of its grade, that the tests leave open.
    rank_best: int | None = None
    rank_worst: int | None = None

    values: Floats = field(metadata=NOT_IN_JSON, repr=False, compare=False)
    density: Callable[[Floats], Floats] | None = field(metadata=NOT_IN_JSON, repr=False, compare=False)
    # Each dated heat's year of manufacture, with its fraction, and its mean.
    timeline: tuple[Floats, Floats] = field(metadata=NOT_IN_JSON, repr=False, compare=False)

    @property
    def limit(self) -> float | None:
        return self.specified_minimum if self.specified_maximum is None else self.specified_maximum


@dataclass(frozen=True)
class Test:
    """`p_adjusted` allows for all the pairs that were tested in this respect."""

    p_value: float
    p_adjusted: float
    significant: bool


@dataclass(frozen=True)
class Level(Test):
    difference: float
    low: float
    high: float
    cohen_d: float


@dataclass(frozen=True)
class Spread(Test):
    sd_ratio: float
    low: float
    high: float


@dataclass(frozen=True)
class Shape(Test):
    l_skewness_difference: float
    l_kurtosis_difference: float


@dataclass(frozen=True)
class Capability(Test):
    ppk_difference: float


@dataclass(frozen=True)
class Difference:
    """`first` against `second`. A test that the data cannot support is None."""

    first: str | None
    second: str | None
    grade: str | None
    level: Level | None
    spread: Spread | None
    shape: Shape | None
    capability: Capability | None


@dataclass(frozen=True, kw_only=True)
class CompareResult(Result):
    _rows: ClassVar[str] = "groups"

    by: str
    property: str
    selection: Selection
    n: int
    groups: tuple[Group, ...]
    pairs: int
    differences: tuple[Difference, ...]


@dataclass(frozen=True)
class Size:
    """`ratio` is this group's geometric mean over that of all the other groups."""

    n: int
    mean: float
    sd: float | None
    median: float
    max: float
    ratio: float | None = None
    ratio_low: float | None = None
    ratio_high: float | None = None
    p_adjusted: float | None = None
    significant: bool | None = None


@dataclass(frozen=True, kw_only=True)
class WeldGroup:
    """`share` of the welds have a defect; `p_adjusted` tests it against `share_elsewhere`."""

    name: str | None
    welds: int
    defective: int
    share: float
    share_low: float
    share_high: float
    share_elsewhere: float | None = None
    p_adjusted: float | None = None
    significant: bool | None = None
    defects: int
    defects_per_100_welds: float
    repaired: int
    length_mm: Size | None
    width_mm: Size | None
    depth_mm: Size | None


@dataclass(frozen=True, kw_only=True)
class WeldsResult(Result):
    _view = ".view.welds"
    _rows: ClassVar[str] = "groups"

    by: str
    selection: Selection
    overall: WeldGroup
    groups: tuple[WeldGroup, ...]
