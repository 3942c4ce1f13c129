"""What `fit` returns. Lists named `density`, `ordinates`, `below` and `above` follow the points `at`."""

import dataclasses
from dataclasses import dataclass
from typing import ClassVar

from reldb.analyses.samples import Skipped
from reldb.results import NOT_IN_JSON, Result
from reldb.selection import Selection
from reldb.stats.arrays import Floats
from reldb.stats.association import Coefficient
from reldb.stats.bandwidth import Smoothing
from reldb.stats.distribution import Distribution
from reldb.store.logs.pressure import LogCoverage


@dataclass(frozen=True)
class Subgroups:
    size: int
    count: int
    left_out: int
    p_value: float | None


@dataclass(frozen=True)
class Bin:
    """Counts in a class. The series expects nothing of a class that its negative part reaches."""

    low: float
    high: float
    observed: float
    expected: float | None
    expected_normal: float


@dataclass(frozen=True, kw_only=True)
class SeriesFit:
    """With subgroups, this is the curve of their means. It is not valid, or has no values, under 4 values."""

    valid: bool
    mean: float
    sd: float
    skewness: float | None
    excess: float | None
    ordinates: tuple[float, ...] | None
    density: tuple[float, ...] | None
    below: tuple[float, ...] | None
    above: tuple[float, ...] | None
    negative_ranges: tuple[tuple[float, float], ...]
    bins: tuple[Bin, ...]


@dataclass(frozen=True, kw_only=True)
class KernelFit:
    kernel: str
    bandwidth: float
    information: float | None
    step: float | None
    adaptive: bool
    truncated: bool
    lower: float | None
    upper: float | None
    density: tuple[float, ...]
    below: tuple[float, ...]
    above: tuple[float, ...]
    kernels: tuple[Smoothing, ...]


@dataclass(frozen=True, kw_only=True)
class LawFit:
    """`distance` is Kolmogorov's. Weighted values have no Anderson–Darling test."""

    parameters: dict[str, float]
    aic: float
    distance: float
    tested: int | None
    anderson_darling: float | None
    p_value: float | None
    tenable: bool | None
    density: tuple[float, ...]
    below: tuple[float, ...]
    above: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Quantile:
    """`observed` is None where the sample is too small to reach this far."""

    probability: float
    observed: float | None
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
    """`source` is a kind of record or a file's name, and `name` the group's value under `by`."""

    name: str | None
    source: str
    field: str
    unit: str | None
    selection: Selection
    n: int
    missing: int
    clusters: int
    weighted: bool
    mean: float
    mean_low: float | None
    mean_high: float | None
    sd: float
    skewness: float | None
    excess: float | None
    min: float
    max: float
    normal_tenable: bool | None
    best_law: str
    at: tuple[float, ...]
    subgroups: Subgroups | None
    gram_charlier: SeriesFit
    kde: KernelFit
    laws: dict[str, LawFit | None]
    quantiles: tuple[Quantile, ...]
    log: LogCoverage | None
    curves: Curves = dataclasses.field(metadata=NOT_IN_JSON, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class PairCorrelation:
    name: str | None
    fields: tuple[str, str]
    n: int
    pearson: float
    low: float | None
    high: float | None
    spearman: float
    points: tuple[Floats, Floats] = dataclasses.field(metadata=NOT_IN_JSON, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class FieldRegression:
    """One field as a linear function of all the others."""

    name: str | None
    field: str
    n: int
    intercept: Coefficient
    slopes: dict[str, Coefficient]
    r_squared: float
    residual_sd: float


@dataclass(frozen=True, kw_only=True)
class FitSet(Result):
    """A fit for each field and group, and how the fields go together within each group."""

    _view = ".view:several"
    _rows: ClassVar[str | None] = "groups"

    source: str
    fields: tuple[str, ...]
    by: str | None
    selection: Selection
    groups: tuple[FitResult, ...]
    correlations: tuple[PairCorrelation, ...]
    regressions: tuple[FieldRegression, ...]
    skipped: tuple[Skipped, ...]
