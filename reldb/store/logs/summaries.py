"""Making the summaries of sensors' days, storing them and fetching them."""

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import groupby
from typing import NamedTuple

import numpy as np
from duckdb import DuckDBPyConnection

from reldb.stats.arrays import Floats
from reldb.stats.logs.stretch import DAY, Readings, Stretch, pooled_stretch, whole_stretch
from reldb.stats.sample import run_starts
from reldb.store.logs.readings import Sensor, between, readings_of

# Small batches fit the CPU cache. Each batch scans all sensors of its days, so one day is split at a higher limit.
_BATCH_READINGS, _READINGS_OF_SPLIT_DAY, _BATCH_DAYS = 500_000, 2_000_000, 5000
_THREADS = 2
_FETCHED_AT_ONCE = 40

# Pairs of a day's number and its packed `Stretch`.
Summaries = list[tuple[int, Floats]]


class Day(NamedTuple):
    number: int
    sensor: Sensor
    day: int  # since 1970-01-01
    readings: int
    pooled: bool


def summarise(connection: DuckDBPyConnection, log: str, days: Sequence[Day]) -> Iterator[Summaries]:
    """The summaries of these days of a log, a batch at a time. The next batch is read while one is summarised."""
    with ThreadPoolExecutor(_THREADS) as threads:
        waiting: deque[Future[Summaries]] = deque()
        for batch in _batches(days):
            sensors = list(dict.fromkeys(day.sensor for day in batch))
            rows = f"FROM {log} WHERE {between(batch[0].day * DAY, (batch[-1].day + 1) * DAY - 1)}"
            logs = dict(zip(sensors, readings_of(connection, rows, sensors), strict=True))
            waiting.append(threads.submit(_summarise_batch, batch, logs))
            if len(waiting) > _THREADS:
                yield waiting.popleft().result()
        while waiting:
            yield waiting.popleft().result()


def _batches(days: Sequence[Day]) -> Iterator[list[Day]]:
    """Batches of consecutive days, so that the time range of a batch holds no other days."""
    batch: list[Day] = []
    readings = 0
    for _, group in groupby(sorted(days, key=lambda day: day.day), lambda day: day.day):
        same_day = list(group)
        for place, day in enumerate(same_day):
            if place:
                is_full = readings + day.readings > _READINGS_OF_SPLIT_DAY
            else:
                is_full = readings + sum(other.readings for other in same_day) > _BATCH_READINGS
            if batch and (is_full or len(batch) == _BATCH_DAYS or day.day > batch[-1].day + 1):
                yield batch
                batch, readings = [], 0
            batch.append(day)
            readings += day.readings
    if batch:
        yield batch


def _summarise_batch(batch: list[Day], logs: dict[Sensor, Readings]) -> Summaries:
    summaries = []
    for day in batch:
        log = logs[day.sensor]
        rows = log.at(slice(*np.searchsorted(log.time, [day.day * DAY, (day.day + 1) * DAY])))
        summaries.append((day.number, (pooled_stretch if day.pooled else whole_stretch)(rows).packed()))
    return summaries


def save(connection: DuckDBPyConnection, batches: Iterable[Summaries], first_id: int) -> None:
    for batch in batches:
        numbers, packed = zip(*batch, strict=True)
        ids = np.repeat(np.add(numbers, first_id), [values.size for values in packed])
        connection.register("packed", {"summary_id": ids, "value": np.concatenate(packed)})
        connection.execute("INSERT INTO pressure_summaries FROM packed")
        connection.unregister("packed")


def fetch(connection: DuckDBPyConnection, summary_ids: Sequence[int]) -> dict[int, Stretch]:
    found: dict[int, Stretch] = {}
    ascending = sorted(summary_ids)
    for start in range(0, len(ascending), _FETCHED_AT_ONCE):
        wanted = ascending[start : start + _FETCHED_AT_ONCE]
        columns = connection.execute(
            f"""SELECT rowid, summary_id, coalesce(value, 'NaN'::DOUBLE) FROM pressure_summaries
            WHERE summary_id BETWEEN {wanted[0]} AND {wanted[-1]} AND summary_id IN ({", ".join(map(str, wanted))})"""
        ).fetchnumpy()
        rows, ids, values = map(np.asarray, columns.values())
        if (rows[1:] < rows[:-1]).any():
            order = rows.argsort()
            ids, values = ids[order], values[order]
        starts = run_starts(ids)
        found |= dict(
            zip(ids[starts].tolist(), map(Stretch.unpacked, np.split(values, starts[1:])), strict=True)
        )
    return found
