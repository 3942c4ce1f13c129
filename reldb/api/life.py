"""`Database` methods: residual life, life data and pressure cycles."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from reldb.api.base import Base
from reldb.errors import ReldbError
from reldb.selection import Day, Selection, Where

if TYPE_CHECKING:
    from reldb.analyses.cycles.compute import CyclesResult
    from reldb.analyses.law.compute import LawResult
    from reldb.analyses.life.result import LifeRanking, LifeResult
    from reldb.analyses.survival.result import SurvivalResult


class LifeMethods(Base):
    def life(
        self,
        segment: str | None = None,
        *,
        where: Where = None,
        end: Day = None,
        gamma: float | None = None,
        confidence: float | None = None,
        lengths: Mapping[str, float] | Iterable[str] | None = None,
        elements: int | None = None,
        failures: int | None = None,
        pressure_mpa: float | None = None,
        yield_mpa: float | None = None,
        design_factor: float = 0.72,
    ) -> "LifeResult | LifeRanking":
        """A segment's residual life from its thickness surveys; without one, all ranked by urgency.

        What is left out comes from the records up to `end`. `lengths` are metres of straight pipe, as
        `{"89x4": 18.5}`. The last three arguments serve where a survey has no rejection thickness.
        """
        from reldb.analyses.life.compute import life
        from reldb.analyses.life.ranking import rank_lives
        from reldb.analyses.life.result import LifeOptions

        selection = Selection.of(where, None, end)
        if segment is not None and selection.where:
            raise ReldbError("--where chooses the segments to rank. Leave out either it or --segment.")
        options = LifeOptions(
            gamma=gamma,
            confidence=confidence,
            lengths=lengths,
            elements=elements,
            failures=failures,
            pressure_mpa=pressure_mpa,
            yield_mpa=yield_mpa,
            design_factor=design_factor,
            end=selection.end,
        )
        with self._reading() as store:
            return rank_lives(store, selection, options) if segment is None else life(store, segment, options)

    def cycles(
        self,
        segment: str,
        *,
        sensor: str | None = None,
        start: Day = None,
        end: Day = None,
        min_range_mpa: float = 0.0,
        step_mpa: float | None = None,
        max_gap_h: float = 24.0,
    ) -> "CyclesResult":
        """The rainflow count of a segment's pressure log, with its range histogram and cycles a year.

        Each sensor is counted apart, and without `sensor` the most fatiguing one stands for the segment.
        """
        from reldb.analyses.cycles.compute import cycles

        selection = Selection.of(None if sensor is None else {"sensor": sensor}, start, end)
        with self._reading() as store:
            return cycles(
                store, segment, selection, min_range_mpa=min_range_mpa, step_mpa=step_mpa, max_gap_h=max_gap_h
            )

    def survival(
        self,
        population: str | None = None,
        *,
        where: Where = None,
        start: Day = None,
        end: Day = None,
        step: float | None = None,
        at: float | None = None,
        further: float | None = None,
        b_lives: Sequence[float] | None = None,
        shape: float | None = None,
        confidence: float = 0.95,
    ) -> "SurvivalResult":
        """The life table, Kaplan–Meier curve and four fitted laws of a population's lifetimes.

        Without a population, of the segments' ages at their first failure from `start` to `end`.
        `at` asks for the reliability and residual life at an age, and `further` for the chance of lasting
        that much longer. `b_lives` are percentages failed. `shape` is a Weibull shape to assume for a bound.
        """
        from reldb.analyses.survival.compute import survival
        from reldb.analyses.survival.result import B_LIVES, SurvivalOptions

        options = SurvivalOptions(
            step=step, at=at, further=further, b_lives=b_lives or B_LIVES, shape=shape, confidence=confidence
        )
        with self._reading() as store:
            return survival(store, population, Selection.of(where, start, end), options)

    @staticmethod
    def calc_law(
        law: str,
        *,
        at: float | None = None,
        further: float | None = None,
        b_lives: Sequence[float] | None = None,
        **parameters: float | None,
    ) -> "LawResult":
        """Reliability, hazard and lives under a given law. It needs no database.

        exponential takes `rate` or `mean`; normal `mean` and `sd`; lognormal `mu` and `sigma`, or `mean`
        and `sd`; weibull `shape` with `scale` or `coefficient`.
        """
        from reldb.analyses.law.compute import calc_law
        from reldb.analyses.survival.result import B_LIVES

        given = {name: value for name, value in parameters.items() if value is not None}
        return calc_law(law, given, at=at, further=further, b_lives=b_lives or B_LIVES)
