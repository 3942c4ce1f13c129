"""What `fit` returns. Values are in the unit of the fitted field."""

import dataclasses
from dataclasses import dataclass
from typing import Annotated, ClassVar

from reldb.analyses.samples import Skipped
from reldb.results import NOT_IN_JSON, Result
from reldb.selection import Selection
from reldb.stats.arrays import Floats
from reldb.stats.association import Coefficient
from reldb.stats.bandwidth import Smoothing
from reldb.stats.distribution import Distribution
from reldb.stats.moments import Subgroups
from reldb.store.logs.pressure import LogCoverage

Densities = Annotated[tuple[float, ...], "The density at each point of `at`."]
Below = Annotated[tuple[float, ...], "The probability below each point of `at`."]
Above = Annotated[tuple[float, ...], "The probability above each point of `at`."]
GroupName = Annotated[str | None, "The group's value of --by. Null without --by, or for rows with no value."]


@dataclass(frozen=True)
class Bin:
    """One class of the histogram, with its observed and expected counts."""

    low: float
    high: float
    observed: float
    expected: Annotated[float | None, "Under the series. Null where it is negative within the class."]
    expected_normal: float


@dataclass(frozen=True, kw_only=True)
class SeriesFit:
    """The Gram–Charlier series. With --subgroup, it describes the means of the subgroups."""

    valid: Annotated[bool, "False if it is negative anywhere, or there are under 4 values."]
    mean: float
    sd: float
    skewness: float | None
    excess: float | None
    ordinates: Annotated[tuple[float, ...] | None, "The density times `sd`, at each point of `at`."]
    density: Annotated[tuple[float, ...] | None, "The density at each point of `at`."]
    below: Annotated[tuple[float, ...] | None, "The probability below each point. Null if not valid."]
    above: Annotated[tuple[float, ...] | None, "The probability above each point. Null if not valid."]
    negative_ranges: Annotated[tuple[tuple[float, float], ...], "A null end is unlimited."]
    bins: tuple[Bin, ...]


@dataclass(frozen=True, kw_only=True)
class KernelFit:
    kernel: str
    bandwidth: Annotated[float, "h, the kernel's standard deviation."]
    information: Annotated[float | None, "J, the mean log-likelihood of left-out values."]
    step: Annotated[float | None, "The rounding step. Null for exact values."]
    adaptive: bool
    truncated: bool
    lower: Annotated[float | None, "With `upper`, the physical bounds. Null if there is none."]
    upper: float | None
    density: Densities
    below: Below
    above: Above
    kernels: Annotated[tuple[Smoothing, ...], "The kernels tried, each with its h and J."]


@dataclass(frozen=True, kw_only=True)
class LawFit:
    parameters: dict[str, float]
    aic: Annotated[float, "Akaike's criterion, in which a cluster counts once."]
    distance: Annotated[float, "Kolmogorov's D."]
    tested: Annotated[int | None, "The independent values tested. Null if they are weighted, or under 8."]
    anderson_darling: Annotated[float | None, "The statistic A². Null without a test."]
    p_value: float | None
    tenable: Annotated[bool | None, "Whether `p_value` is at least 0.05. Null without a test."]
    density: Densities
    below: Below
    above: Above


@dataclass(frozen=True, kw_only=True)
class Quantile:
    """The value with `probability` below it, under each law. Null under a law that does not apply."""

    probability: float
    observed: Annotated[float | None, "Null where the sample is too small to reach this probability."]
    kde: float
    gram_charlier: float | None
    normal: float
    lognormal: float | None
    weibull: float | None


@dataclass(frozen=True, eq=False)
class Curves:
    """What the figures draw: a histogram, each law, and points of the observed distribution function."""

    edges: Floats
    heights: Floats
    laws: dict[str, Distribution]
    levels: Floats
    observed: Floats


@dataclass(frozen=True, kw_only=True)
class FitResult(Result):
    """The fit of one field in one group."""

    _view = ".view.single"

    name: GroupName
    source: Annotated[str, "The kind of record, or the file's name."]
    field: str
    unit: str | None
    selection: Selection
    n: Annotated[int, "The number of values used."]
    missing: Annotated[int, "The number of empty cells."]
    clusters: Annotated[int, "The number of independent clusters, such as heats."]
    weighted: bool
    mean: float
    mean_low: Annotated[
        float | None, "With `mean_high`, the 95 % interval. Null with --subgroup, or under 3 clusters."
    ]
    mean_high: float | None
    sd: float
    skewness: float | None
    excess: float | None
    min: float
    max: float
    normal_tenable: Annotated[bool | None, "By the Anderson–Darling test. Null without a test."]
    best_law: Annotated[str, "The law of least AIC."]
    at: Annotated[tuple[float, ...], "The points given with --at."]
    subgroups: Annotated[Subgroups | None, "Only with --subgroup."]
    gram_charlier: SeriesFit
    kde: KernelFit
    laws: Annotated[
        dict[str, LawFit | None], "normal, lognormal and weibull. The last two need values above 0."
    ]
    quantiles: tuple[Quantile, ...]
    log: Annotated[LogCoverage | None, "Only for a pressure log: its span and gaps."]
    curves: Curves = dataclasses.field(metadata=NOT_IN_JSON, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class PairCorrelation:
    name: GroupName
    fields: tuple[str, str]
    n: Annotated[int, "The rows that have both values."]
    pearson: float
    low: Annotated[float | None, "With `high`, Fisher's 95 % interval of `pearson`."]
    high: float | None
    spearman: float
    points: tuple[Floats, Floats] = dataclasses.field(metadata=NOT_IN_JSON, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class FieldRegression:
    """One field as a linear function of all the others."""

    name: GroupName
    field: str
    n: Annotated[int, "The rows that have all the fields."]
    intercept: Annotated[Coefficient, "Its value and 95 % interval."]
    slopes: Annotated[dict[str, Coefficient], "Each other field's coefficient and 95 % interval."]
    r_squared: float
    residual_sd: float


@dataclass(frozen=True, kw_only=True)
class FitSet(Result):
    """What --by or several fields return. Correlations and regressions are within each group."""

    _view = ".view.sets:several"
    _rows: ClassVar[str | None] = "groups"

    source: str
    fields: tuple[str, ...]
    by: str | None
    selection: Selection
    groups: Annotated[tuple[FitResult, ...], "One fit for each field and group."]
    correlations: tuple[PairCorrelation, ...]
    regressions: tuple[FieldRegression, ...]
    skipped: Annotated[tuple[Skipped, ...], "Those with no values or no spread."]
