"""Logs that are kept as summaries alone."""

import sys

import numpy as np
import pytest
from pypdf import PdfReader

import reldb
from reldb.errors import NoDataError, ReldbError


def hourly(hours, pressures, **fields):
    start = np.datetime64("2024-01-01T00:00")
    return [
        {"time": start + np.timedelta64(hour, "h"), "segment": "S1", "pressure_mpa": pressure} | fields
        for hour, pressure in zip(hours, pressures, strict=True)
    ]


def answers(db):
    fit = db.fit("pressure.pressure_mpa").to_dict()
    return fit, db.cycles("S1").to_dict(), db.status().counts


def test_an_ordinary_log_in_any_pieces_gives_the_very_results_of_its_readings(
    db, tmp_path, write, synthetic_log
):
    log = synthetic_log(every_s=600)
    stored = reldb.Database(tmp_path / "stored.duckdb")
    stored.ingest("pressure", write(log))
    db.ingest(
        "pressure", write(log[900:], ".csv"), write(log[:301]), write(log[300:500]), summaries_only=True
    )
    db.ingest("pressure", write(log[500:900]))
    assert answers(db) == answers(stored)


def test_a_dense_log_keeps_its_totals(db, tmp_path, write, synthetic_log, read):
    log = synthetic_log(days=3)
    stored = reldb.Database(tmp_path / "stored.duckdb")
    stored.ingest("pressure", write(log))
    db.ingest("pressure", write(log[12_000:]), write(log[:12_001]), summaries_only=True)
    found, exact = db.fit("pressure.pressure_mpa"), stored.fit("pressure.pressure_mpa")
    assert (found.n, found.log.gaps) == (exact.n, exact.log.gaps)
    assert found.mean == pytest.approx(exact.mean, rel=1e-10)
    assert found.sd == pytest.approx(exact.sd, abs=found.log.resolution_mpa**2 / (4 * exact.sd))
    assert found.kde.bandwidth >= found.log.resolution_mpa / 2
    cycles = db.cycles("S1")
    assert cycles.sum_range_cubed_mpa3 == pytest.approx(stored.cycles("S1").sum_range_cubed_mpa3, rel=1e-9)
    assert "rounded-log" in {warning.code for warning in cycles.warnings}
    assert (
        db.fit("pressure.pressure_mpa", end="2023-12-29").n
        == log[log["time"] < "2023-12-30"].count()["pressure_mpa"]
    )


@pytest.mark.parametrize(("first", "second"), [(True, True), (True, False), (False, True)])
def test_an_overlap_with_a_summary_is_refused_and_stores_nothing(db, load, first, second):
    load("pressure", hourly(range(30), range(30)), summaries_only=first)
    with pytest.raises(ReldbError, match=r"pressure-2.csv: .* overlaps import 1 .* from 2024-01-02 03:00"):
        load("pressure", hourly(range(27, 60), range(27, 60)), summaries_only=second)
    assert (db.status().counts["pressure"], db.status().imports) == (30, 1)
    assert load("pressure", hourly(range(30), range(30), sensor="other"), summaries_only=second).added == 30


def test_files_that_meet_share_their_reading_only_if_they_agree(db, load):
    load("pressure", hourly([0, 12, 24], [1, 2, 3]), summaries_only=True)
    for hours, pressures in (([24, 30], [3.5, 4]), ([24, 24, 30], [3, 3, 4]), ([24, 30], ["Bad", 4])):
        with pytest.raises(ReldbError, match="overlaps"):
            load("pressure", hourly(hours, pressures), summaries_only=True)
    second = load("pressure", hourly([24, 30], [3, 4]), summaries_only=True)
    assert (second.added, second.unchanged, db.status().summarised_readings) == (1, 1, 4)
    undone = db.undo(1)
    assert (undone.removed, undone.kept, db.cycles("S1").readings) == (2, 1, 2)


def test_a_file_counts_once_and_its_summaries_do_not_pass_for_its_readings(db, write, synthetic_log):
    log = synthetic_log(days=2, every_s=3600)
    files = write(log), write(log)
    first = db.ingest("pressure", *files, summaries_only=True)
    assert first.added == first.unchanged == log["pressure_mpa"].count()
    assert db.ingest("pressure", *files, summaries_only=True).added == 0
    with pytest.raises(ReldbError, match="reldb undo 1"):
        db.ingest("pressure", files[0])
    db.undo(1)
    with pytest.raises(NoDataError, match="No pressure records"):
        db.cycles("S1")
    assert not db.sql("FROM pressure_summaries").rows
    assert db.ingest("pressure", files[0]).added == first.added
    assert db.ingest("pressure", files[1], summaries_only=True).added == 0


def test_status_imports_export_and_reports_say_what_is_kept(db, load, cli, tmp_path):
    load("segments", [{"segment": "S1", "length_km": 1}])
    load("pressure", hourly(range(3), [1, 2, 3], sensor="a"))
    rows = hourly(range(4), [4, 5, "five", 6], sensor="b")
    assert load("pressure", rows, summaries_only=True, skip_bad=True, dry_run=True).added == 3
    assert db.status().summarised_readings == 0
    load("pressure", rows, summaries_only=True, skip_bad=True)
    status = cli.json("status")
    assert (status["counts"]["pressure"], status["summarised_readings"]) == (6, 3)
    assert "only as daily summaries: 3" in cli("status").stdout
    assert [entry["summarised"] for entry in cli.json("imports")["imports"]] == [False, False, True]
    exported = cli.json("export", "pressure")
    assert (exported["matched"], [warning["code"] for warning in exported["warnings"]]) == (3, ["summarised"])
    assert not cli.json("export", "pressure", "--where", "sensor=a")["warnings"]
    assert cli.json("export", "pressure", "--rejected")["matched"] == 1
    assert [
        group["name"] for group in cli.json("fit", "pressure.pressure_mpa", "--by", "sensor")["groups"]
    ] == ["a", "b"]
    report = cli.json("report", "segment", "--segment", "S1", "--output", "s.pdf")
    assert [source["summarised"] for source in report["sources"]] == [False, False, True]
    assert "summaries" in "".join(page.extract_text() for page in PdfReader(tmp_path / "s.pdf").pages)


def test_refusals(load, monkeypatch):
    with pytest.raises(ReldbError, match="Only pressure logs"):
        load("segments", [{"segment": "S1", "length_km": 1}], summaries_only=True)
    with pytest.raises(ReldbError, match="row 3"):
        load("pressure", hourly(range(3), [4, "five", 6]), summaries_only=True)
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ReldbError, match=r"reldb\[cluster\]"):
        load("pressure", hourly([0], [4]), scheduler="tcp://127.0.0.1:0")
