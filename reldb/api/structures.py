"""`Database` methods: structural calculations and bending surveys."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from reldb.api.base import Base, FilePath
from reldb.selection import Selection, Where

if TYPE_CHECKING:
    from reldb.analyses.calc.result import CalcResult
    from reldb.analyses.curvature.compute import CurvatureResult


class StructuresMethods(Base):
    def calc(self, name: str, case: FilePath | Mapping[str, Any]) -> "CalcResult":
        """Run section, route, wall, soil, tolerance, weld-toe or crack on a case file, or on its content.

        The database is opened only if the case draws on it, or names a grade that it may redefine.
        The same case and records give the same result.
        """
        from reldb.analyses.calc.case import draws_on_database, read_case
        from reldb.analyses.calc.run import calculate

        content = read_case(case)
        if not (draws_on_database(content) or ("grade" in content and self.path.exists())):
            return calculate(name, content)
        with self._reading() as store:
            return calculate(name, content, store)

    def curvature(self, segment: str | None = None, *, where: Where = None) -> "CurvatureResult":
        """A bending survey's mean, variance, correlation function, stationarity and correlation length.

        `segment` can be left out while only one has been surveyed.
        """
        from reldb.analyses.curvature.compute import curvature

        selection = Selection.of(where)
        with self._reading() as store:
            return curvature(store, selection.plus(segment=segment) if segment else selection)
