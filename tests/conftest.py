import csv
import json
from pathlib import Path

import pytest
from hypothesis import settings
from typer.testing import CliRunner

import reldb
from reldb.cli.main import app

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# By default `approx` also accepts any difference under 1e-12, which is 38 % of a probability of 2.6e-12.
# Without that, a comparison with 0 is exact unless it gives `abs`.
type(pytest.approx(1.0)).DEFAULT_ABSOLUTE_TOLERANCE = 0.0


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(__file__).resolve().parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public data sets are not in ../shared/data")
    return folder


@pytest.fixture
def db(tmp_path):
    return reldb.Database(tmp_path / "test.duckdb")


@pytest.fixture
def load(db, tmp_path):
    """load("segments", [{"segment": "A", "length_km": 5}]) ingests dicts or CSV text into `db`."""

    def ingest(kind, rows, **options):
        path = tmp_path / f"{kind}-{len(list(tmp_path.glob('*.csv'))) + 1}.csv"
        with path.open("w", encoding="utf-8", newline="") as file:
            if isinstance(rows, str):
                file.write(rows)
            else:
                writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
                writer.writeheader()
                writer.writerows(rows)
        return db.ingest(kind, path, **options)

    return ingest


@pytest.fixture
def cli(db, tmp_path, monkeypatch):
    """cli("status") runs a command on `db` in a scratch folder; cli.json("status") parses its --json."""
    monkeypatch.chdir(tmp_path)

    def run(*words):
        return CliRunner().invoke(
            app, list(map(str, words)), env={"RELDB_DB": str(db.path)}, catch_exceptions=False
        )

    def run_json(*words):
        done = run(*words, "--json")
        assert done.exit_code == 0, done.stderr
        return json.loads(done.stdout)

    run.json = run_json
    return run
