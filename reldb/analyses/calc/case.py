"""The case as every calculation takes it."""

import math

from reldb.analyses.calc.quantities import Quantity
from reldb.analyses.calc.stored import stored_figure
from reldb.analyses.calc.table import CaseTable
from reldb.wording import text

# Keys that the top level of any case may hold.
COMMON_KEYS = ("calculation", "title")


class Case(CaseTable):
    """A table whose fixed values can also be `{ from = …, take = … }`: one figure of stored records."""

    def _value_and_source(self, key: str, quantity: Quantity) -> tuple[float, str | None]:
        if self.is_stored(key):
            return stored_figure(self, key, quantity)
        return super()._value_and_source(key, quantity)

    def check_wall(self, outer_diameter: float, wall: float) -> None:
        if 2 * wall >= outer_diameter or math.isclose(2 * wall, outer_diameter):
            raise self.refusal("wall", text("calc.no-bore", wall=wall, outer=outer_diameter))
