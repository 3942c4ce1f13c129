"""A pressure log as the analyses see it: values weighted by how long they held, day by day."""

import datetime as dt
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from reldb.errors import ReldbError
from reldb.selection import Selection
from reldb.stats.sample import Floats, Integers
from reldb.store.records import Store

MAX_GAP_H = 24.0
SHORT_LOG_DAYS = 8
_SLOTS_OF_SHORT_LOG = 16
_EXACT_UP_TO = 5_000_000
_PRESSURE_CELLS = 500
_TEMPERATURE_STEP_K = 0.1
_GAPS_LISTED = 20
_HOUR_US = 3_600_000_000
_DAY_US = 24 * _HOUR_US
# A condition on anything else would hide readings, and lengthen the ones before them.
_SELECTABLE = ("segment", "sensor", "year", "time", "import_id")

# One row for each instant of each sensor, with the microseconds until its next. Times stay whole
# numbers throughout, so no sum depends on the order in which threads finish.
_TIMELINE = """
WITH log AS NOT MATERIALIZED (
    SELECT segment, sensor, epoch_us(time) AS us, pressure_mpa, temperature_c FROM pressure_log WHERE {where}
), instants AS (
    SELECT segment, sensor, us, count(pressure_mpa) AS readings FROM log GROUP BY ALL
), timeline AS (
    SELECT *, lead(us) OVER (PARTITION BY segment, sensor ORDER BY us) - us AS span FROM instants
)"""
_ROWS = """, usual AS (
    SELECT segment, sensor, round(median(span))::BIGINT AS usual FROM timeline WHERE readings > 0 GROUP BY ALL
), held AS (
    SELECT us, pressure_mpa, temperature_c,
        greatest(if(span <= {max_gap}, span, coalesce(usual, {lone})) // readings, 1) AS held
    FROM log l
    JOIN timeline t USING (segment, us)
    JOIN usual u ON u.segment = l.segment AND u.sensor IS NOT DISTINCT FROM l.sensor
    WHERE t.sensor IS NOT DISTINCT FROM l.sensor AND pressure_mpa IS NOT NULL
)
SELECT (us - {midnight}) // {day} AS day, (us - {slot_origin}) // {slot} AS slot,
    {pressure} AS pressure, {temperature} AS temperature,
    max(pressure_mpa) AS peak, count(*) AS readings,
    sum(held)::DOUBLE / 1e6 AS seconds, sum(held::HUGEINT * held)::DOUBLE / 1e12 AS squares
FROM held GROUP BY ALL ORDER BY day, slot, pressure, temperature"""
# A run of marks is one gap, from its first mark to the next reading.
_GAPS = """, runs AS (
    SELECT *, max(us) OVER (PARTITION BY segment, sensor) AS last FROM instants
    QUALIFY readings > 0 OR lag(readings, 1, 1) OVER (PARTITION BY segment, sensor ORDER BY us) > 0
), gaps AS (
    SELECT *, coalesce(lead(us) OVER (PARTITION BY segment, sensor ORDER BY us), last) - us AS span FROM runs
    QUALIFY readings = 0 OR span > {max_gap}
)
SELECT segment, sensor, make_timestamp(us), make_timestamp(us + span), span, readings = 0,
    count(*) OVER (), sum(span) OVER ()
FROM gaps ORDER BY span DESC, us, segment, sensor LIMIT {listed}"""


@dataclass(frozen=True)
class Gap:
    """A time of unknown pressure: `marked` by the historian, or else just longer than the limit."""

    segment: str
    sensor: str | None
    start: dt.datetime
    end: dt.datetime
    hours: float
    marked: bool


@dataclass(frozen=True, kw_only=True)
class LogCoverage:
    """Hours are summed over the sensors. `resolution_mpa` is None unless readings were rounded to it."""

    readings: int
    first: dt.datetime
    last: dt.datetime
    sensors: int
    hours: float
    max_pressure_mpa: float
    resolution_mpa: float | None
    max_gap_h: float
    gaps: int
    gap_hours: float
    longest_gaps: tuple[Gap, ...]

    @property
    def is_short(self) -> bool:
        return _is_short(self.first, self.last)


@dataclass(frozen=True, kw_only=True, eq=False)
class Load:
    """In time order, a row for each pressure and temperature that a day saw. A missing temperature is NaN."""

    day: Integers  # since 1970-01-01
    slot: Integers  # the smallest part that is resampled whole: a day, or a slice of a short log
    pressure_mpa: Floats
    temperature_c: Floats
    peak_mpa: Floats  # the highest of the row's readings, never rounded
    readings: Integers
    seconds: Floats
    squared_seconds: Floats  # summed over the row's readings, for the effective sample size
    coverage: LogCoverage


def load_of(store: Store, selection: Selection, *, max_gap_h: float = MAX_GAP_H) -> Load:
    """Each reading holds until its sensor's next reading or gap mark; readings of one instant share the time.

    The last reading, and one before a silence over `max_gap_h`, holds for the sensor's median interval.
    """
    _check(selection, max_gap_h)
    where, parameters = store.condition("pressure", selection)
    count, first, last, highest, lowest, sensors, imports = store.connection.execute(
        f"""SELECT count(pressure_mpa), min(time) FILTER (pressure_mpa IS NOT NULL),
            max(time) FILTER (pressure_mpa IS NOT NULL), max(pressure_mpa), min(pressure_mpa),
            count(DISTINCT (segment, sensor)) FILTER (pressure_mpa IS NOT NULL), list(DISTINCT import_id)
        FROM pressure_log WHERE {where}""",
        parameters,
    ).fetchall()[0]
    if not count:
        raise store.nothing_matches("pressure", selection)
    store.note_imports(imports)
    resolution = None
    if count > _EXACT_UP_TO and highest > lowest:
        resolution = 10.0 ** math.floor(math.log10((highest - lowest) / _PRESSURE_CELLS))
    timeline, max_gap = _TIMELINE.format(where=where), round(min(max_gap_h, 1e8) * _HOUR_US)
    rows = store.connection.execute(
        timeline + _ROWS.format(max_gap=max_gap, **_grouping(first, last, resolution)), parameters
    ).fetchnumpy()
    gaps = store.connection.execute(
        timeline + _GAPS.format(max_gap=max_gap, listed=_GAPS_LISTED), parameters
    ).fetchall()
    columns: dict[str, Any] = {name: np.ma.filled(values, np.nan) for name, values in rows.items()}
    return Load(
        day=columns["day"] + (first.date() - dt.date(1970, 1, 1)).days,
        slot=columns["slot"],
        pressure_mpa=columns["pressure"],
        temperature_c=columns["temperature"],
        peak_mpa=columns["peak"],
        readings=columns["readings"],
        seconds=columns["seconds"],
        squared_seconds=columns["squares"],
        coverage=LogCoverage(
            readings=count,
            first=first,
            last=last,
            sensors=sensors,
            hours=float(columns["seconds"].sum()) / 3600,
            max_pressure_mpa=highest,
            resolution_mpa=resolution,
            max_gap_h=max_gap_h,
            gaps=gaps[0][6] if gaps else 0,
            gap_hours=gaps[0][7] / _HOUR_US if gaps else 0.0,
            longest_gaps=tuple(Gap(g[0], g[1], g[2], g[3], g[4] / _HOUR_US, g[5]) for g in gaps),
        ),
    )


def _check(selection: Selection, max_gap_h: float) -> None:
    if not max_gap_h > 0:
        raise ReldbError(f"--max-gap {max_gap_h:g} is not a length of time. Give it in hours, above 0.")
    for name in selection.where:
        if name not in _SELECTABLE:
            raise ReldbError(
                f"A pressure log cannot be selected or grouped by {name!r}. "
                "Use segment, sensor or year, or --from and --to."
            )


def _is_short(first: dt.datetime, last: dt.datetime) -> bool:
    return (last.date() - first.date()).days + 1 < SHORT_LOG_DAYS


def _grouping(first: dt.datetime, last: dt.datetime, resolution: float | None) -> dict[str, object]:
    def microseconds(moment: dt.datetime) -> int:
        return (moment - dt.datetime(1970, 1, 1)) // dt.timedelta(microseconds=1)

    def rounded(column: str, step: float | None) -> str:
        return f"round({column} / {step}::DOUBLE) * {step}::DOUBLE" if resolution else column

    start, short = microseconds(first), _is_short(first, last)
    midnight = start - start % _DAY_US
    return {
        "lone": _HOUR_US,  # a sensor with one reading has no interval of its own
        "midnight": f"({midnight})",
        "day": _DAY_US,
        "slot_origin": f"({start if short else midnight})",
        "slot": (microseconds(last) - start) // _SLOTS_OF_SHORT_LOG + 1 if short else _DAY_US,
        "pressure": rounded("pressure_mpa", resolution),
        "temperature": rounded("temperature_c", _TEMPERATURE_STEP_K),
    }
