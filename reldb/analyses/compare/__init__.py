"""Groups side by side: the mechanical tests of mills, years or heats, and the defects of welds."""

from reldb.analyses.compare.materials import compare
from reldb.analyses.compare.results import CompareResult
from reldb.analyses.compare.welds import WeldsResult, compare_welds

__all__ = ["CompareResult", "WeldsResult", "compare", "compare_welds"]
