"""What `calc section` returns."""

from dataclasses import dataclass

from reldb.analyses.calc.result import CalcResult, Verdict


@dataclass(frozen=True, kw_only=True)
class Chance:
    """`q` with its 95 % interval; None where no failing point was found and none could be ruled out."""

    q: float | None
    q_low: float | None
    q_high: float | None
    relative_error: float | None
    trusted: bool
    verdict: Verdict


@dataclass(frozen=True, kw_only=True)
class Condition(Chance):
    element: str
    loads: str


@dataclass(frozen=True, kw_only=True)
class ProfilePoint(Chance):
    distance_km: float
    pressure_profile: float
    temperature_profile: float


@dataclass(frozen=True, kw_only=True)
class Margin:
    """A margin at the means over its first-order sd. `fibre` is tension, compression or hoop."""

    fibre: str
    stress_mpa: float
    margin_mpa: float | None = None
    sd_mpa: float | None = None
    beta: float | None = None
    q: float | None = None
    shares: dict[str, float] | None = None


@dataclass(frozen=True, kw_only=True)
class Form:
    """`design_point` holds the likeliest failing values, in the units of `inputs`."""

    beta: float
    q: float
    shares: dict[str, float]
    design_point: dict[str, float]


@dataclass(frozen=True, kw_only=True)
class SectionResult(CalcResult):
    """`q` belongs to the stated loads and defect factor; `verdict` is the worst of all that was worked out."""

    _rows = "conditions"

    q: float | None
    q_low: float | None
    q_high: float | None
    relative_error: float | None
    trusted: bool
    reliability: float | None
    beta: float | None
    samples: int
    seed: int
    target_reliability: float
    defect_form: str
    strength_mpa: float
    hoop_stress_mpa: float
    linearised: Margin
    margins: tuple[Margin, ...]
    form: Form | None
    hoop_check: Margin
    published: tuple[Margin, ...]
    conditions: tuple[Condition, ...]
    profile: tuple[ProfilePoint, ...]
