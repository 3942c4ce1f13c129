"""What `curvature` returns."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from reldb.results import Result
from reldb.selection import Selection

if TYPE_CHECKING:
    pass


@dataclass(frozen=True)
class Station:
    distance_m: float
    mean_per_m: float
    variance_per_m2: float


@dataclass(frozen=True)
class Lag:
    lag_m: float
    correlation: float
    standard_error: float | None


@dataclass(frozen=True, kw_only=True)
class CurvatureResult(Result):
    """The correlation length is None unless the function is stationary and its correlation falls to 0.05."""

    _rows = "stations"

    segment: str
    selection: Selection
    runs: int
    spacing_m: float
    from_coordinates: bool
    mean_per_m: float
    variance_per_m2: float
    sd_per_m: float
    max_per_m: float
    level_means_p: float
    level_variances_p: float
    stationary: bool
    correlation_length_m: float | None
    correlation_length_low_m: float | None
    correlation_length_high_m: float | None
    stations: tuple[Station, ...]
    correlation: tuple[Lag, ...]
