from dataclasses import dataclass

from reldb.analyses.calc.result import CalcResult
from reldb.pipe.wall_design import WallCheck


@dataclass(frozen=True, kw_only=True)
class WallResult(WallCheck, CalcResult):
    """The check, with its verdict and inputs."""
