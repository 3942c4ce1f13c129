"""A real Dask scheduler with two worker processes, all on loopback."""

import os
import signal
import socket
import subprocess
import sys

import numpy as np
import pytest

import reldb
from reldb.errors import ReldbError

distributed = pytest.importorskip("distributed")

LOOPBACK = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
DIES_WHILE_STORING = """
import os, signal, sys, reldb
from reldb.store.logs import summaries

save, saved = summaries.save, []

def save_and_die(*given):
    saved.append(save(*given))
    if len(saved) == 3:
        os.kill(os.getpid(), signal.SIGKILL)

summaries.save = save_and_die
reldb.Database(sys.argv[1]).ingest("pressure", sys.argv[2], scheduler=sys.argv[3])
"""
needs_sigkill = pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="there is no SIGKILL here")


@pytest.fixture(scope="module")
def client():
    workers = {"n_workers": 2, "threads_per_worker": 1, "worker_dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(processes=True, **workers, **LOOPBACK) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture
def address(client):
    return client.scheduler.address


@pytest.fixture
def archive(tmp_path, write, synthetic_log):
    """Five files that split days, and the database that a local load makes of them."""
    log = synthetic_log(days=3)
    for number, rows in enumerate(np.array_split(log.index, 5)):
        folder = write(log.loc[rows], ".csv" if number % 2 else ".parquet").parent
    local = reldb.Database(tmp_path / "local.duckdb")
    local.ingest("pressure", folder, summaries_only=True)
    return folder, contents(local)


def contents(db):
    tables = (
        "SELECT * EXCLUDE (loaded) FROM imports",
        "FROM pressure_days",
        "SELECT summary_id, md5(list(value ORDER BY rowid)::VARCHAR) FROM pressure_summaries GROUP BY 1 ORDER BY 1",
    )
    return [db.sql(query).rows for query in tables], db.cycles("S1").to_dict()


def test_workers_store_what_a_local_load_stores(db, cli, address, archive):
    folder, expected = archive
    loaded = cli.json("ingest", "pressure", folder.name, "--scheduler", address)
    assert loaded["summaries_only"]
    assert contents(db) == expected


@needs_sigkill
def test_a_worker_killed_at_its_task_changes_nothing(db, client, address, archive):
    def die_at_next_file():
        from reldb.store.logs import cluster

        summarise_file = cluster.summarise_file
        cluster.summarise_file = lambda task: (summarise_file(task), os.kill(os.getpid(), signal.SIGKILL))
        return os.getpid()

    folder, expected = archive
    (doomed,) = client.run(die_at_next_file, workers=[min(client.nthreads())]).values()
    db.ingest("pressure", folder, scheduler=address)
    assert doomed not in client.run(os.getpid).values()
    assert contents(db) == expected


@needs_sigkill
def test_a_killed_run_resumes_and_counts_nothing_twice(db, address, archive):
    folder, expected = archive
    killed = subprocess.run([sys.executable, "-c", DIES_WHILE_STORING, db.path, folder, address], timeout=300)
    assert (killed.returncode, db.status().imports) == (-signal.SIGKILL, 2)
    resumed = db.ingest("pressure", folder, scheduler=address)
    assert [file.added > 0 for file in resumed.files] == [False, False, True, True, True]
    assert contents(db) == expected


def test_a_workers_refusal_is_the_local_one(db, load, address):
    with pytest.raises(ReldbError, match=r"(?s)pressure-1.csv has 1 bad row.*'five'"):
        load(
            "pressure",
            "time,segment,pressure_mpa\n2024-01-01 00:00,S1,4\n2024-01-01 01:00,S1,five\n",
            scheduler=address,
        )
    assert not db.path.exists()


def test_no_scheduler_and_no_workers_are_said_plainly(load, monkeypatch):
    monkeypatch.setattr("reldb.store.logs.cluster.WORKERS_S", 0.1)
    log = "time,segment,pressure_mpa\n2024-01-01 00:00,S1,4\n"
    with (
        distributed.LocalCluster(n_workers=0, **LOOPBACK) as idle,
        pytest.raises(ReldbError, match="no worker"),
    ):
        load("pressure", log, scheduler=idle.scheduler_address)
    monkeypatch.setattr("reldb.store.logs.cluster.CONNECT_S", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(ReldbError, match="No Dask scheduler answers"):
            load("pressure", log, scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")
