"""A pressure log one sensor at a time, in time order, and in pieces that fit in memory."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reldb.selection import Selection
from reldb.store.records import Store

PIECE_READINGS = 4_000_000
_TICK = dt.timedelta(microseconds=1)

# Microseconds since 1970, and pressures in MPa.
Piece = tuple[NDArray[np.int64], NDArray[np.float64]]


@dataclass(frozen=True)
class SensorLog:
    sensor: str | None
    readings: int
    first: dt.datetime
    last: dt.datetime


def sensor_logs(store: Store, selection: Selection) -> list[SensorLog]:
    """The sensors among the selected readings, which must be those of one segment."""
    where, parameters = store.condition("pressure", selection)
    rows = store.connection.execute(
        f"""SELECT sensor, count(*), min(time), max(time), list(DISTINCT import_id)
        FROM pressure WHERE {where} GROUP BY sensor ORDER BY sensor NULLS FIRST""",
        parameters,
    ).fetchall()
    store.note_imports(import_id for row in rows for import_id in row[4])
    return [SensorLog(*row[:4]) for row in rows]


def pieces_of(store: Store, selection: Selection, log: SensorLog) -> Iterator[Piece]:
    """One sensor's readings, in equal spans of time that hold `PIECE_READINGS` on average."""
    where, parameters = store.condition("pressure", selection)
    query = f"""SELECT epoch_us(time) AS moment, pressure_mpa FROM pressure
        WHERE {where} AND {"sensor IS NULL" if log.sensor is None else "sensor = ?"} AND time >= ? AND time < ?"""
    parameters = parameters if log.sensor is None else [*parameters, log.sensor]
    count = -(-log.readings // PIECE_READINGS)
    span = (log.last - log.first) // count + _TICK
    for place in range(count):
        window = [*parameters, log.first + place * span, log.first + (place + 1) * span]
        times, pressures = _fetch(store, query, window)
        # A log is nearly always stored in order, and checking that is much cheaper than sorting.
        if not np.all(times[1:] > times[:-1]):
            times, pressures = _fetch(store, f"{query} ORDER BY time, import_id, source_row", window)
        if times.size:
            yield times, pressures


def _fetch(store: Store, query: str, parameters: list[Any]) -> Piece:
    columns = store.connection.execute(query, parameters).fetchnumpy()
    return np.asarray(columns["moment"]), np.asarray(columns["pressure_mpa"])


def highest_pressure(store: Store, selection: Selection) -> float | None:
    where, parameters = store.condition("pressure", selection)
    peaks = store.connection.execute(
        f"SELECT import_id, max(pressure_mpa) FROM pressure WHERE {where} GROUP BY import_id", parameters
    ).fetchall()
    store.note_imports(import_id for import_id, _ in peaks)
    return max((peak for _, peak in peaks), default=None)
