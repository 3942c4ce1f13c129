"""A seeded synthetic log of one sensor at 1 Hz, as CSV files, with what must be true of it once loaded."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
from scipy.signal import lfilter

DAY = 86_400
START = 1_609_459_200  # 2021-01-01, in seconds since 1970
SEGMENT = "MAIN-1"
_CHUNK = 10 * DAY
_MOST_HOURS = 24 * 1500


@dataclass(frozen=True)
class Form:
    header: str
    segment: str
    separator: str
    decimal: str
    time_format: str
    encoding: str


ISO = Form('Time,Segment,"Pressure, MPa","Temperature, °C"', SEGMENT, ",", ".", "%Y-%m-%d %H:%M:%S", "utf-8")
RUSSIAN = Form(
    "Время;Участок;Давление, МПа;Температура, °C", "Участок 1", ";", ",", "%d.%m.%Y %H:%M:%S", "cp1251"
)


def _wander(rng: np.random.Generator, count: int, memory: float, sd: float) -> np.ndarray:
    """A first-order autoregression that forgets in `memory` steps."""
    keep = np.exp(-1 / memory)
    return lfilter([sd * np.sqrt(1 - keep**2)], [1, -keep], rng.standard_normal(count))


def readings(count: int, first: int = 0) -> Iterator[pd.DataFrame]:
    """Seasons, days, slow wander, pulsation and noise, in steps of 1 kPa and 0.01 °C, from second `first`."""
    rng, hours = np.random.default_rng(9), np.arange(_MOST_HOURS)
    season, daily = np.cos(2 * np.pi * hours / 8766), np.sin(2 * np.pi * hours / 24)
    pressure = 5.4 + 0.3 * season + 0.12 * daily + _wander(rng, hours.size, 60, 0.22)
    temperature = 24 - 9 * season + 1.5 * daily + _wander(rng, hours.size, 100, 2.5)
    for start in range(first, first + count, _CHUNK):
        rng = np.random.default_rng([9, start])
        second = np.arange(start, min(start + _CHUNK, first + count))
        noise = _wander(rng, second.size, 90, 0.02) + rng.normal(0, 0.004, second.size)
        mpa = np.interp(second / 3600, hours, pressure) + noise
        celsius = np.interp(second / 3600, hours, temperature) + rng.normal(0, 0.05, second.size)
        whole = {"kpa": np.rint(1000 * mpa), "centidegrees": np.rint(100 * celsius)}
        yield pd.DataFrame({"second": START + second} | {name: x.astype(int) for name, x in whole.items()})


def write_log(path: Path, form: Form, count: int, first: int = 0) -> Path:
    """A file that is already there is kept."""
    if path.exists():
        return path
    draft, part = path.with_suffix(".draft"), path.with_suffix(".part")
    columns = (
        f"strftime(make_timestamp(second * 1000000), '{form.time_format}'), '{form.segment}', "
        f"replace((kpa::DECIMAL(9, 0) * 0.001)::TEXT, '.', '{form.decimal}'), "
        f"replace((centidegrees::DECIMAL(9, 0) * 0.01)::TEXT, '.', '{form.decimal}')"
    )
    with duckdb.connect() as connection, draft.open("wb") as file:
        connection.execute("SET enable_progress_bar = false")
        file.write(f"{form.header}\n".encode(form.encoding))
        for chunk in readings(count, first):
            connection.from_df(chunk).select(columns).write_csv(str(part), sep=form.separator, header=False)
            text = part.read_bytes()
            file.write(text if form.encoding == "utf-8" else text.decode().encode(form.encoding))
    part.unlink()
    return draft.rename(path)


def fingerprint(count: int, first: int = 0) -> tuple[int, ...]:
    """The number of readings, and sums that change if a value is altered, lost or moved to another time."""
    sums = [
        (
            len(chunk),
            chunk.second.sum(),
            *(chunk[name] @ (chunk.second % 997 + 1) for name in chunk.columns[1:]),
        )
        for chunk in readings(count, first)
    ]
    return tuple(np.sum(sums, axis=0).tolist())


def stored_fingerprint(database: Path, first: int = 0) -> tuple[int, ...]:
    with duckdb.connect(database, read_only=True) as connection:
        return connection.sql(
            f"""SELECT count(*), sum(second), sum(round(1000 * pressure_mpa)::BIGINT * (second % 997 + 1)),
                sum(round(100 * temperature_c)::BIGINT * (second % 997 + 1))
            FROM (SELECT *, epoch(time)::BIGINT AS second FROM pressure) WHERE second >= {START + first}"""
        ).fetchall()[0]
