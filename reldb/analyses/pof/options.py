"""What a user may choose about a probability of failure."""

import math
from dataclasses import dataclass
from typing import Literal, get_args

from reldb.errors import ReldbError, suggest
from reldb.pipe.stress import StressModel
from reldb.selection import EVERYTHING, Selection
from reldb.stats.kernels import kernel_named
from reldb.store.logs.pressure import MAX_GAP_H

Strength = Literal["yield", "tensile"]
LoadBasis = Literal["time", "daily-peak", "yearly-peak"]


@dataclass(frozen=True, kw_only=True)
class PofOptions:
    """The conditions of `selection` choose certificates, and its dates the part of the log."""

    selection: Selection = EVERYTHING
    sensor: str | None = None
    strength: Strength = "yield"
    stress: StressModel = "greater"
    load: LoadBasis = "time"
    kernel: str = "gaussian"
    bandwidth_stress: float | None = None
    bandwidth_strength: float | None = None
    max_gap_h: float = MAX_GAP_H
    wall_mm: float | None = None
    pressure_mpa: float | None = None
    target: float | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        for option, choice, kind in (
            ("--strength", self.strength, Strength),
            ("--stress", self.stress, StressModel),
            ("--load", self.load, LoadBasis),
        ):
            if choice not in get_args(kind):
                raise ReldbError(f"There is no {option} {choice!r}. {suggest(choice, get_args(kind))}")
        if self.kernel != "auto":
            kernel_named(self.kernel)
        for option, value, unit in (
            ("--bandwidth-stress", self.bandwidth_stress, "MPa"),
            ("--bandwidth-strength", self.bandwidth_strength, "MPa"),
            ("--wall", self.wall_mm, "mm"),
            ("--pressure", self.pressure_mpa, "MPa"),
        ):
            if value is not None and not 0 < value < math.inf:
                raise ReldbError(f"{option} {value:g} cannot be used. Give a positive number of {unit}.")
        if self.target is not None and not 0 < self.target < 0.5:
            raise ReldbError(
                f"--target {self.target:g} is not a permitted probability of failure. Give one above 0 and "
                "below 0.5: a reliability of 0.9999 is --target 1e-4."
            )
        if "sensor" in self.selection.where:
            raise ReldbError("--where chooses certificates. Choose a sensor with --sensor NAME.")
        if self.seed < 0:
            raise ReldbError("--seed cannot be negative. Give a whole number, 0 or more.")
