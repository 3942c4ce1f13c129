import duckdb
import numpy as np
import pandas as pd
import pytest

from reldb.selection import Selection
from reldb.store.logs.pressure import load_of
from reldb.store.records import open_store


@pytest.fixture(scope="session")
def synthetic_log():
    """Swings with noise, at uneven times, with two silences and runs of gap marks, one across midnight."""

    def make(days=10, every_s=10, seed=0, noise_k=0.3, **fields):
        random = np.random.default_rng(seed)
        seconds = np.cumsum(random.integers(1, 2 * every_s, days * 86_400 // every_s)).astype(float)
        hours = seconds / 3600
        pressure = (
            5 + 0.5 * np.sin(hours / 3.8) + 0.3 * np.sin(hours / 40) + random.normal(0, 0.05, hours.size)
        )
        temperature = 45 + 3 * np.sin(hours / 3.8 + 1) + random.normal(0, noise_k, hours.size)
        pressure[(abs(hours - 48) < 0.5) | (abs(hours - 7) < 0.1) | (random.random(hours.size) < 0.001)] = (
            np.nan
        )
        temperature[abs(hours - 30) < 2] = np.nan
        log = pd.DataFrame(
            {
                "time": pd.Timestamp("2023-12-29") + pd.to_timedelta(seconds, "s"),
                "segment": "S1",
                "pressure_mpa": pressure.round(6),
                "temperature_c": temperature.round(4),
                **fields,
            }
        )
        return log[(abs(hours - 12) > 1) & (abs(hours - 120) > 15)].reset_index(drop=True)

    return make


@pytest.fixture
def write(tmp_path):
    """write(log) saves a log in the archive folder, and returns the file."""
    (tmp_path / "archive").mkdir()

    def save(log, suffix=".parquet"):
        path = tmp_path / "archive" / f"{len(list((tmp_path / 'archive').iterdir())):03}{suffix}"
        if suffix == ".csv":
            log.to_csv(path, index=False)
        else:
            with duckdb.connect() as connection:
                connection.from_df(log.astype({"time": "datetime64[us]"})).to_parquet(str(path))
        return path

    return save


@pytest.fixture(scope="session")
def read():
    def load(db, where=None, start=None, end=None, **options):
        with open_store(db.path) as store:
            return load_of(store, Selection.of(where, start, end), **options)

    return load


@pytest.fixture
def from_summaries(monkeypatch):
    """Treat every log as a very long one."""
    monkeypatch.setattr("reldb.store.logs.sensors.EXACT_UP_TO", 0)
