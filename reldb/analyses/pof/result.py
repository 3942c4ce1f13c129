"""What `pof` returns."""

from dataclasses import dataclass, field
from typing import ClassVar, Literal

from reldb.analyses.samples import Skipped
from reldb.results import NOT_IN_JSON, Result
from reldb.selection import Selection
from reldb.stats.overstress import Observed
from reldb.store.logs.pressure import LogCoverage


@dataclass(frozen=True)
class LawProbability:
    """A law that is not valid has no `q`, and a `q` of 0 has no interval."""

    valid: bool
    q: float | None
    low: float | None
    high: float | None


@dataclass(frozen=True, kw_only=True)
class SampleSummary:
    """`clusters` are the heats of a strength, or the blocks of days of a stress."""

    n: int
    clusters: int
    mean_mpa: float
    sd_mpa: float
    min_mpa: float
    max_mpa: float
    kernel: str
    bandwidth_mpa: float


@dataclass(frozen=True)
class PeakLoad:
    """The reading that gave the greatest stress. Without a temperature it has no axial stress."""

    pressure_mpa: float
    temperature_c: float | None
    hoop_mpa: float
    axial_mpa: float | None
    stress_mpa: float


@dataclass(frozen=True, kw_only=True)
class PofResult(Result):
    """`q` is the headline, with the bootstrap interval `low` to `high`. `name` is its place in a ranking."""

    _rows: ClassVar[str | None] = "laws"

    name: str
    segment: str
    q: float
    low: float | None
    high: float | None
    governing_law: str
    extrapolated: bool
    extrapolated_share: float
    least_q: float
    greatest_q: float
    laws: dict[str, LawProbability]
    target: float | None
    verdict: Literal["met", "not-met"] | None
    allowable_pressure_mpa: float | None
    selection: Selection
    sensor: str | None
    strength_field: str
    stress_model: str
    load: str
    outer_diameter_mm: float
    wall_mm: float
    tie_in_temperature_c: float | None
    max_pressure_mpa: float
    what_if: bool
    strength: SampleSummary
    stress: SampleSummary
    peak: PeakLoad
    log: LogCoverage
    confidence: float
    resamples: int
    seed: int
    # The stress and the strength.
    observed: tuple[Observed, Observed] = field(metadata=NOT_IN_JSON, compare=False, repr=False)


@dataclass(frozen=True, kw_only=True)
class PofRanking(Result):
    """`groups` run from the greatest `q` to the least."""

    _view = ".view:ranking"
    _rows: ClassVar[str | None] = "groups"

    by: Literal["manufacturer", "segment"]
    segment: str | None
    selection: Selection
    target: float | None
    groups: tuple[PofResult, ...]
    skipped: tuple[Skipped, ...]
