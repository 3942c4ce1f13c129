"""The views of a fit: `view` for one sample, and `several` for groups and fields side by side."""

from reldb.analyses.fit.view.sets import several
from reldb.analyses.fit.view.single import view

__all__ = ["several", "view"]
