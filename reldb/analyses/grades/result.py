"""What `grades` returns."""

from dataclasses import dataclass
from typing import ClassVar

from reldb.results import Result


@dataclass(frozen=True)
class GradeInForce:
    """`standard` and `checked` are None for the user's own values."""

    name: str
    other_names: tuple[str, ...]
    yield_mpa: float
    tensile_mpa: float
    standard: str | None
    checked: bool | None


@dataclass(frozen=True, kw_only=True)
class GradesResult(Result):
    _rows: ClassVar[str] = "grades"

    grades: tuple[GradeInForce, ...]
