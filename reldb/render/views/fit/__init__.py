"""How a fit is told: `view` for one sample, and `several` for groups and fields side by side."""

from reldb.render.views.fit.sets import several
from reldb.render.views.fit.single import view

__all__ = ["several", "view"]
