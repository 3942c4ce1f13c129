"""An ingest that is killed, runs out of disk or meets a rival leaves the database as it was, or complete."""

import random
import shutil
import subprocess
import sys
import time

import duckdb
import pytest

import reldb

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX resource limits")
READINGS = 300_000
# Says when the transaction is open, so that the kills land inside it and not during start-up.
ANNOUNCING = """
import sys, reldb
def tell(progress):
    if progress.step == "storing":
        print(flush=True)
reldb.Database(sys.argv[1]).ingest("pressure", sys.argv[2], progress=tell)
print("done", flush=True)
"""


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    path = tmp_path_factory.mktemp("log") / "log.csv"
    duckdb.sql(
        f"""COPY (SELECT TIMESTAMP '2024-01-01' + to_seconds(i) AS time, 'A' AS segment,
        5 + hash(i) % 100000 / 1e5 AS pressure_mpa FROM range({READINGS}) t(i)) TO '{path}'"""
    )
    return path


@pytest.fixture
def seeded(load, db):
    """One reading, which the log revises."""
    load("pressure", [{"time": "2024-01-01 00:00:05", "segment": "A", "pressure_mpa": 1}])
    return db


def state(db):
    query = """SELECT (SELECT count(*) FROM imports), count(*), min(pressure_mpa) = 1,
        (SELECT count(*) FROM pressure_history), (SELECT count(*) FROM pressure_spans) FROM pressure"""
    return tuple(db.sql(query).rows[0].values())


BEFORE, AFTER = (1, 1, True, 0, 1), (2, READINGS, False, 1, 2)


def test_repeated_sigkill(seeded, log, tmp_path):
    def run(name, kill_after):
        db = reldb.Database(shutil.copy(seeded.path, tmp_path / name))
        with subprocess.Popen(
            [sys.executable, "-c", ANNOUNCING, db.path, log], stdout=subprocess.PIPE
        ) as child:
            child.stdout.readline()
            began = time.monotonic()
            if kill_after is None:
                while child.stdout.readline() == b"\n":
                    pass
            else:
                time.sleep(kill_after)
            child.kill()
            return db, time.monotonic() - began

    db, storing = run("confirmed.duckdb", None)
    assert state(db) == AFTER
    seeded_random = random.Random(1)
    for attempt in range(8):
        db, _ = run(f"killed-{attempt}.duckdb", storing * (attempt + seeded_random.random()) / 8)
        assert state(db) in (BEFORE, AFTER)
    db.ingest("pressure", log)
    assert db.status().counts["pressure"] == READINGS


@posix
def test_out_of_disk(seeded, log):
    import resource

    room = seeded.path.stat().st_size + 50_000
    done = subprocess.run(
        [sys.executable, "-m", "reldb", "ingest", "pressure", log, "--db", seeded.path],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert "disk space" in done.stderr and "Traceback" not in done.stderr
    assert state(seeded) == BEFORE
    seeded.ingest("pressure", log)
    assert state(seeded) == AFTER


def test_rival_first_ingests_all_land(db, tmp_path):
    rivals = []
    for name in "ABCD":
        (path := tmp_path / f"{name}.csv").write_text(f"segment,length_km\n{name},1\n")
        rivals.append(
            subprocess.Popen([sys.executable, "-m", "reldb", "ingest", "segments", path, "--db", db.path])
        )
    assert [rival.wait() for rival in rivals] == [0] * 4
    assert sorted(row["import_id"] for row in db.export("segments").rows) == [1, 2, 3, 4]
