"""`Database` methods: rates."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Literal

from reldb.api.base import Base
from reldb.selection import Day, Selection, Where

if TYPE_CHECKING:
    from reldb.analyses.rates.result import RatesResult


class RatesMethods(Base):
    def rates(
        self,
        *,
        where: Where = None,
        start: Day = None,
        end: Day = None,
        by: str | Sequence[str] | None = None,
        reference: str | None = None,
        factors: str | Sequence[str] | None = None,
        model: Literal["poisson", "negative-binomial"] | None = None,
        classes: Mapping[str, Sequence[float]] | None = None,
        exposure: Literal["segments", "records"] | None = None,
    ) -> "RatesResult":
        """Failures per 1000 km·year with exact intervals: in total, by year, and by one or two fields.

        The result also has the trend, next year's forecast, the segments or operators that stand out, and
        restoration times. Each group is compared with the rest, or with `reference`, a value of the first
        `by` field. `factors` are fitted together in a regression, whose `model` the data choose by default.
        `classes` sets the limits of the diameter, wall or age classes, as in `{"age": [5, 15, 30]}`.
        `exposure` chooses where both segments and exposure records describe the operator's network.
        """
        from reldb.analyses.rates.compute import rates

        with self._reading() as store:
            return rates(
                store,
                Selection.of(where, start, end),
                by=by,
                reference=reference,
                factors=factors,
                model=model,
                classes=classes,
                exposure=exposure,
            )
