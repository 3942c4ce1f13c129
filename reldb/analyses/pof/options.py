"""The options of `pof`, as its computation receives them."""

from dataclasses import dataclass

from reldb.choices import StressModel
from reldb.selection import Selection


@dataclass(frozen=True, kw_only=True)
class PofOptions:
    """The conditions of `selection` choose certificates, and its dates the part of the log."""

    selection: Selection
    sensor: str | None
    strength_field: str
    stress: StressModel
    load: str
    kernel: str
    bandwidth_stress_mpa: float | None
    bandwidth_strength_mpa: float | None
    max_gap_h: float
    wall_mm: float | None
    pressure_mpa: float | None
    target: float | None
    seed: int
