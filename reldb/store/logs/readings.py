"""Readings as arrays in time order."""

import datetime as dt
from collections.abc import Sequence
from typing import Any

import numpy as np
from duckdb import DuckDBPyConnection

from reldb.read.values.cells import literal
from reldb.stats.logs.stretch import Readings

# A segment, and the name of one of its sensors.
Sensor = tuple[str, str | None]
_EPOCH = dt.datetime(1970, 1, 1)


def to_datetime(microseconds: float) -> dt.datetime:
    return _EPOCH + dt.timedelta(microseconds=int(microseconds))


def between(first: float, last: float) -> str:
    """The bounds are constants, so that DuckDB skips the blocks outside them."""
    return f"time BETWEEN TIMESTAMP '{to_datetime(first)}' AND TIMESTAMP '{to_datetime(last)}'"


def readings_of(
    connection: DuckDBPyConnection, rows: str, sensors: Sequence[Sensor], parameters: Sequence[Any] = ()
) -> list[Readings]:
    """Each sensor's readings among `rows`, a query on a log. Equal times keep their load order."""
    names = [
        (literal(segment), "NULL::VARCHAR" if name is None else literal(name)) for segment, name in sensors
    ]
    if len(sensors) == 1:
        ((segment, name),) = names
        same_name = "sensor IS NULL" if sensors[0][1] is None else f"sensor = {name}"
        source = f"(SELECT *, 0::UTINYINT AS number FROM ({rows}) WHERE segment = {segment} AND {same_name})"
    else:
        listed = ", ".join(f"({number}::USMALLINT, {', '.join(pair)})" for number, pair in enumerate(names))
        source = f"""({rows}) log JOIN (VALUES {listed}) wanted(number, place, name)
            ON log.segment = wanted.place AND log.sensor IS NOT DISTINCT FROM wanted.name"""
    query = f"""SELECT number, epoch_us(time)::DOUBLE AS microseconds,
        coalesce(pressure_mpa, 'NaN'::DOUBLE) AS pressure, coalesce(temperature_c, 'NaN'::DOUBLE) AS temperature
        FROM {source}"""
    logs = _split(connection.execute(query, parameters).fetchnumpy(), len(sensors))
    # A log is nearly always stored in order, and checking that is much cheaper than sorting.
    if all((log.time[1:] > log.time[:-1]).all() for log in logs):
        return logs
    query += " ORDER BY time, import_id, source_row, pressure, temperature"
    return _split(connection.execute(query, parameters).fetchnumpy(), len(sensors))


def _split(columns: dict[str, Any], sensors: int) -> list[Readings]:
    number, *values = map(np.asarray, columns.values())
    if sensors == 1:
        return [Readings(*values)]
    order = number.argsort(kind="stable")
    return [
        Readings(*values).at(rows)
        for rows in np.split(order, np.bincount(number, minlength=sensors).cumsum()[:-1])
    ]
