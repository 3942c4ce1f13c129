"""What `compare` returns, for certificates and for welds."""

import datetime as dt
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Annotated, ClassVar

from reldb.results import NOT_IN_JSON, Result
from reldb.selection import Selection
from reldb.stats.arrays import Floats
from reldb.stats.clusters import Scatter


@dataclass(frozen=True)
class Drift:
    """The slope of heat means against their date of manufacture."""

    per_year: Annotated[float, "In the property's unit a year."]
    low: Annotated[float, "With `high`, the 95 % interval."]
    high: float
    p_adjusted: Annotated[float, "With Holm's correction over the groups."]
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
    """The specimens of one name and one grade. A figure that they cannot support is null."""

    name: Annotated[str | None, "Its value of --by. Null for certificates that give none."]
    grade: str | None
    n: Annotated[int, "The number of specimens."]
    heats: int
    effective_n: Annotated[float, "n*, the number of independent specimens that they are worth."]
    too_few: Annotated[bool, "Under 5 heats, or specimens with --by heat or pipe: not tested or ranked."]
    mean: float
    mean_low: Annotated[float | None, "With `mean_high`, the 95 % interval."]
    mean_high: float | None
    sd: float | None
    min: float
    max: float
    scatter: Annotated[Scatter | None, "The sd between and within heats, and the share of variance between."]
    normal_tenable: Annotated[bool | None, "By the Anderson–Darling test at 5 %."]
    specified_minimum: float | None
    specified_maximum: float | None
    standard: Annotated[str | None, "The source of the minimum. Null if the user gave it."]
    below_minimum: Annotated[int | None, "The number of specimens under the minimum."] = None
    above_maximum: Annotated[int | None, "The number of specimens over the maximum."] = None
    share: Annotated[float | None, "The observed fraction beyond the limit."] = None
    share_low: Annotated[float | None, "With `share_high`, the Clopper–Pearson 95 % interval."] = None
    share_high: float | None = None
    expected_share: Annotated[
        Mapping[str, float | None] | None, "The fraction beyond the limit under each law, named as in `pof`."
    ] = None
    ppk: Annotated[float | None, "The distance from the mean to the limit, over 3 sd."] = None
    ppk_low: Annotated[float | None, "With `ppk_high`, Bissell's 95 % interval."] = None
    ppk_high: float | None = None
    tolerance_factor: Annotated[float | None, "k, for 95 % coverage with 95 % confidence, on n*."] = None
    lower_tolerance_limit: Annotated[float | None, "mean − k sd."] = None
    upper_tolerance_limit: Annotated[float | None, "mean + k sd."] = None
    distribution_free_limit: Annotated[
        float | None, "The lower one, or the upper with --maximum. Needs n* ≥ 59."
    ] = None
    ignoring_heats: Annotated[ToleranceLimits | None, "The textbook limits, with n in place of n*."] = None
    drift: Drift | None = None
    rank_best: Annotated[int | None, "With `rank_worst`, its range of places by Ppk within its grade."] = None
    rank_worst: int | None = None

    values: Floats = field(metadata=NOT_IN_JSON, repr=False, compare=False)
    density: Callable[[Floats], Floats] | None = field(metadata=NOT_IN_JSON, repr=False, compare=False)
    # The dated heats' dates of manufacture, as decimal years, and their means.
    timeline: tuple[Floats, Floats] = field(metadata=NOT_IN_JSON, repr=False, compare=False)

    @property
    def limit(self) -> float | None:
        return self.specified_minimum if self.specified_maximum is None else self.specified_maximum


@dataclass(frozen=True)
class Test:
    p_value: float
    p_adjusted: Annotated[float, "With Holm's correction over all pairs."]
    significant: Annotated[bool, "Whether `p_adjusted` is under 0.05."]


@dataclass(frozen=True)
class Level(Test):
    difference: Annotated[float, "The first mean less the second."]
    low: Annotated[float, "With `high`, the 95 % interval of `difference`."]
    high: float
    cohen_d: float


@dataclass(frozen=True)
class Spread(Test):
    sd_ratio: Annotated[float, "The first sd over the second."]
    low: Annotated[float, "With `high`, the 95 % interval of `sd_ratio`."]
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
    """`first` against `second`. A test that the data cannot support is null."""

    first: str | None
    second: str | None
    grade: Annotated[str | None, "The grade of both. Null with --by grade."]
    level: Level | None
    spread: Spread | None
    shape: Shape | None
    capability: Capability | None


@dataclass(frozen=True, kw_only=True)
class CompareResult(Result):
    """A comparison of certificates. Values are in the property's unit, and shares are fractions."""

    _rows: ClassVar[str] = "groups"

    by: str
    property: str
    selection: Selection
    n: Annotated[int, "The number of results."]
    groups: tuple[Group, ...]
    pairs: Annotated[int, "The number of pairs tested."]
    differences: Annotated[tuple[Difference, ...], "The pairs; at most 200, those with the least p-values."]


@dataclass(frozen=True)
class Size:
    """One dimension of the defects, in mm."""

    n: int
    mean: float
    sd: float | None
    median: float
    max: float
    ratio: Annotated[float | None, "The group's geometric mean over that of all the other groups."] = None
    ratio_low: Annotated[float | None, "With `ratio_high`, the 95 % interval."] = None
    ratio_high: float | None = None
    p_adjusted: Annotated[float | None, "Of `ratio` against 1, with Holm's correction."] = None
    significant: bool | None = None


@dataclass(frozen=True, kw_only=True)
class WeldGroup:
    name: str | None
    welds: Annotated[int, "The number of inspected welds."]
    defective: Annotated[int, "The number of welds with a defect."]
    share: Annotated[float, "`defective` over `welds`."]
    share_low: Annotated[float, "With `share_high`, the exact 95 % interval."]
    share_high: float
    share_elsewhere: Annotated[float | None, "The share in all the other groups together."] = None
    p_adjusted: Annotated[float | None, "Fisher's test of the two shares, with Holm's correction."] = None
    significant: bool | None = None
    defects: int
    defects_per_100_welds: float
    repaired: Annotated[int, "The number of repaired defects."]
    length_mm: Size | None
    width_mm: Size | None
    depth_mm: Size | None


@dataclass(frozen=True, kw_only=True)
class WeldsResult(Result):
    """A comparison of welds."""

    _view = ".view.welds"
    _rows: ClassVar[str] = "groups"

    by: str
    selection: Selection
    overall: Annotated[WeldGroup, "All the groups together."]
    groups: tuple[WeldGroup, ...]
