"""What the order of a log's rows says about its times: where a day closes, and where the clock steps back."""

import datetime as dt
from collections import Counter
from dataclasses import dataclass, field

from duckdb import DuckDBPyConnection

from reldb.read.staging import STAGED
from reldb.read.values.cells import first_few, literal
from reldb.read.values.zones import RepeatedHour, UtcConverter
from reldb.results import Notice, notice

_HOUR, _DAY = dt.timedelta(hours=1), dt.timedelta(days=1)
_BY_SENSOR = "PARTITION BY sensor ORDER BY id"
# A log with more steps back than this is in no order, so its order says nothing.
_MOST_STEPS = 200_000


@dataclass(frozen=True)
class _StepBack:
    """A row whose time is earlier than the one `before` it, with the rows taken oldest first."""

    id: int
    source_row: int
    sensor: int
    before: dt.datetime
    time: dt.datetime
    after: dt.datetime | None


@dataclass
class TimeOrder:
    connection: DuckDBPyConnection
    utc: UtcConverter
    warnings: list[Notice] = field(default_factory=list)
    # Set if the whole file lies in this hour, and does not show in which pass.
    undecided: RepeatedHour | None = None

    def correct(self, table: str, column: str) -> None:
        """`column` of `table` holds the times that STAGED shows."""
        for hour in self.utc.passed_once():
            self._choose_pass(hour, table, column)
        count, steps = self._steps_back()
        closing = self._closing_midnights(steps) if count <= _MOST_STEPS else {}
        if closing:
            self.connection.execute(
                f"""UPDATE {table} SET {column} = closing.time
                FROM (SELECT unnest(?) AS id, unnest(?) AS time) closing WHERE rowid = id""",
                [list(closing), list(closing.values())],
            )
        if left := [step for step in steps if step.id not in closing]:
            self.warnings.append(
                notice(
                    "read-times.time-steps-back.zoned" if self.utc.zone else "read-times.time-steps-back",
                    rows=first_few(list(dict.fromkeys(step.source_row for step in left))[:11], 10),
                    before=str(self._local(left[0].before)),
                    time=str(self._local(left[0].time)),
                )
            )

    def _choose_pass(self, hour: RepeatedHour, table: str, column: str) -> None:
        """A file that ends in the repeated hour has its first pass, and one that begins in it the second."""
        first, last = self.connection.execute(f"SELECT min(time), max(time) FROM {STAGED}").fetchall()[0]
        if first is None or (first < hour.start and last >= hour.end):
            return
        is_second = last >= hour.end
        start = hour.start if is_second else hour.start + hour.length
        self.connection.execute(
            f"""UPDATE {table} SET {column} = {column} {"+" if is_second else "-"} ?
            WHERE {column} >= {literal(start)} AND {column} < {literal(start + hour.length)}""",
            [hour.length],
        )
        if hour.start <= first <= last < hour.end:
            self.undecided = hour
            self.warnings.append(notice("read-times.time-steps-back.first-pass", offset=hour.offsets[1]))

    def _steps_back(self) -> tuple[int, list[_StepBack]]:
        """How many there are, and the first of them. Each sensor's rows may run oldest or newest first."""
        # DuckDB streams an empty window, which is much cheaper than sorting by sensor.
        is_mixed = "bool_or(time < before) AND bool_or(time > before)"
        steps = f"SELECT time, lag(time) OVER () AS before FROM {STAGED}"
        if not self.connection.execute(f"SELECT {is_mixed} FROM ({steps})").fetchall()[0][0]:
            return 0, []
        in_blocks = self.connection.execute(
            f"""SELECT count(*) - count(before) = 1 AND NOT coalesce({is_mixed}, FALSE)
            FROM ({_steps("")}) GROUP BY sensor"""
        ).fetchall()
        if all(is_ordered for (is_ordered,) in in_blocks):
            return 0, []
        # A step of 12 to 24 hours may be a day's closing midnight, so it says little about the direction.
        found = self.connection.execute(
            f"""WITH steps AS MATERIALIZED ({_steps(_BY_SENSOR)}), directions AS (
                SELECT sensor, sum(sign(step) * if(abs(step) >= 43200 AND abs(step) < 86400, 0.25, 1)) >= 0 AS rises
                FROM (SELECT sensor, epoch(time - before) AS step FROM steps) GROUP BY sensor)
            SELECT count(*) OVER (), id, source_row, sensor, if(rises, before, after) AS older, time,
                if(rises, after, before)
            FROM steps JOIN directions USING (sensor) WHERE time < older ORDER BY id LIMIT {_MOST_STEPS}"""
        ).fetchall()
        return (found[0][0] if found else 0), [_StepBack(*row[1:]) for row in found]

    def _closing_midnights(self, steps: list[_StepBack]) -> dict[int, dt.datetime]:
        """The right time of each 00:00 that follows its own day's afternoon, where that day is otherwise in order."""
        disorder = Counter(
            (step.sensor, day)
            for step in steps
            if step.before - step.time > _HOUR
            for day in {self._local(step.before).date(), self._local(step.time).date()}
        )
        closing = {}
        for step in steps:
            midnight = self._local(step.time)
            end = midnight + _DAY
            if (
                midnight.time() == dt.time()
                and end - _DAY / 2 <= self._local(step.before) < end
                and (step.after is None or self._local(step.after) >= end)
                and disorder[step.sensor, midnight.date()] == 1
            ):
                closing[step.id] = end - (end.replace(tzinfo=self.utc.zone).utcoffset() or dt.timedelta())
        return closing

    def _local(self, time: dt.datetime) -> dt.datetime:
        return time.replace(tzinfo=dt.UTC).astimezone(self.utc.zone or dt.UTC).replace(tzinfo=None)


def _steps(window: str) -> str:
    """SQL for each row, with the times above and below it in the window. A sensor's first row has none `before`."""
    return f"""SELECT id, source_row, sensor, time,
            if(lag(sensor) OVER near = sensor, lag(time) OVER near, NULL) AS before, lead(time) OVER near AS after
        FROM (SELECT rowid AS id, source_row, hash(segment, sensor) AS sensor, time FROM {STAGED})
        WINDOW near AS ({window})"""
