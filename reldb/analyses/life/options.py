"""The options of `life`, as its computation receives them."""

import datetime as dt
from dataclasses import dataclass

from reldb.analyses.life import Lengths


@dataclass(frozen=True, kw_only=True)
class LifeOptions:
    """An option that is None is taken from the segment's records."""

    gamma: float | None
    confidence: float | None
    lengths: Lengths
    elements: int | None
    failures: int | None
    pressure_mpa: float | None
    yield_mpa: float | None
    design_factor: float
    end: dt.date | None
