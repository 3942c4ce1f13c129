"""A pressure log, one sensor at a time. Summaries are used if it is very long or its readings are not stored."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, groupby
from typing import NamedTuple

from reldb.errors import ReldbError
from reldb.selection import Selection
from reldb.stats.logs.stretch import HOUR, Stretch, whole_stretch
from reldb.stats.logs.timeline import Timeline
from reldb.store.logs import summaries as log_summaries
from reldb.store.logs.readings import Sensor, between, readings_of
from reldb.store.records import LOG_DAYS, LOG_KEYS, Store

EXACT_UP_TO = 5_000_000
PIECE_READINGS = 2_000_000


class _Day(NamedTuple):
    first: int
    last: int
    readings: int
    summary_id: int | None


@dataclass(frozen=True)
class SelectedLog:
    """`readings` may count an instant twice where two summaries meet. A `Timeline` has the exact number."""

    store: Store
    selection: Selection
    max_gap_h: float
    readings: int
    days: dict[Sensor, list[_Day]]

    @property
    def is_very_long(self) -> bool:
        return self.readings > EXACT_UP_TO

    def limits(self) -> tuple[int, int]:
        """The first and last instants of the days that have readings."""
        days = [day for days in self.days.values() for day in days if day.readings]
        return min(day.first for day in days), max(day.last for day in days)

    def timelines(self) -> Iterator[tuple[Sensor, Timeline]]:
        max_gap = round(min(self.max_gap_h, 1e8) * HOUR)
        for sensor, days in self.days.items():
            yield sensor, Timeline(list(self._stretches(sensor, days)), max_gap)

    def _stretches(self, sensor: Sensor, days: list[_Day]) -> Iterator[Stretch]:
        connection = self.store.connection
        where, parameters = self.store.condition("pressure", self.selection)
        summaries = log_summaries.fetch(connection, [day.summary_id for day in days if day.summary_id])
        counted = zip(days, accumulate(day.readings for day in days), strict=True)
        for (summary_id, _), group in groupby(
            counted, lambda pair: (pair[0].summary_id, pair[1] // PIECE_READINGS)
        ):
            if summary_id:
                yield summaries[summary_id]
                continue
            run = [day for day, _ in group]
            rows = f"FROM pressure_log WHERE {where} AND {between(run[0].first, run[-1].last)}"
            yield whole_stretch(readings_of(connection, rows, [sensor], parameters)[0])


def select_log(store: Store, selection: Selection, max_gap_h: float) -> SelectedLog:
    where, parameters = _condition(store, selection)
    rows = store.connection.execute(
        f"""SELECT segment, sensor, epoch_us(first_time), epoch_us(last_time), readings,
            if(summarised OR sum(readings) OVER () > {EXACT_UP_TO}, summary_id, NULL), import_ids
        FROM {LOG_DAYS} WHERE {where} ORDER BY segment, sensor NULLS FIRST, first_time, last_time""",
        parameters,
    ).fetchall()
    readings = sum(row[4] for row in rows)
    if not readings:
        raise store.nothing_matches("pressure", selection)
    store.add_sources({import_id for row in rows for import_id in row[6]})
    days = {
        sensor: [_Day(*row[2:6]) for row in group]
        for sensor, group in groupby(rows, lambda row: (row[0], row[1]))
    }
    return SelectedLog(store, selection, max_gap_h, readings, days)


def highest_pressure(store: Store, selection: Selection) -> float | None:
    where, parameters = _condition(store, selection)
    peak, imports = store.connection.execute(
        f"""SELECT max(max_pressure_mpa), flatten(list(DISTINCT import_ids))
        FROM {LOG_DAYS} WHERE {where} AND readings > 0""",
        parameters,
    ).fetchall()[0]
    store.add_sources(imports or ())
    return None if peak is None else float(peak)


def _condition(store: Store, selection: Selection) -> tuple[str, list[object]]:
    # A condition on another field would drop readings, and their time would go to the readings before them.
    for name in selection.where:
        if name not in LOG_KEYS:
            raise ReldbError("store.where.log", field=name)
    return store.condition("pressure", selection)
