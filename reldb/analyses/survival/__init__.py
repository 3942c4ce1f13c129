"""Life data: the life table, the reliability curve and four fitted laws."""

from reldb.analyses.survival.analysis import survival
from reldb.analyses.survival.results import B_LIVES, SurvivalOptions, SurvivalResult

__all__ = ["B_LIVES", "SurvivalOptions", "SurvivalResult", "survival"]
