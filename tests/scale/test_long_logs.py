"""Stored readings: the analyses from their summaries, and the upkeep of those."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import reldb
from reldb.errors import ReldbError
from reldb.store.logs import summaries

SEGMENT = "segment,length_km,outer_diameter_mm,wall_mm,tie_in_temperature_c\nS1,10,720,9,5\n"


def figures(db, read, **options):
    log = read(db, **options)
    coverage = {**vars(log.coverage), "resolution_mpa": None, "resolution_c": None, "logged_h": None}
    warm = ~np.isnan(log.temperature_c)
    cycles = db.cycles("S1", **{name: value for name, value in options.items() if name != "where"})
    numbers = [
        log.coverage.logged_h,
        log.squared_seconds.sum(),
        log.pressure_mpa @ log.seconds,
        log.temperature_c[warm] @ log.seconds[warm],
        log.pressure_mpa.min(),
        *np.nan_to_num(log.daily_mean_mpa),
        *(cycles.count, cycles.sum_range_cubed_mpa3, cycles.max_range_mpa, cycles.logged_years, cycles.gaps),
    ]
    return coverage, pytest.approx(numbers, rel=1e-9), numbers


def test_summaries_give_the_totals_of_the_readings(db, write, synthetic_log, read, monkeypatch):
    monkeypatch.setattr(summaries, "_BATCH_READINGS", 12_000)
    monkeypatch.setattr(summaries, "_READINGS_OF_SPLIT_DAY", 12_500)
    logs = [synthetic_log(sensor="inlet"), synthetic_log(seed=1, every_s=20, sensor="outlet")]
    db.ingest("pressure", write(pd.concat(logs).sort_values("time")))
    for options in ({}, {"max_gap_h": 0.02}, {"max_gap_h": 40}, {"start": "2023-12-31", "end": "2024-01-04"}):
        monkeypatch.setattr("reldb.store.logs.sensors.EXACT_UP_TO", 10**9)
        coverage, expected, _ = figures(db, read, **options)
        assert read(db, **options).coverage.resolution_mpa is None
        monkeypatch.setattr("reldb.store.logs.sensors.EXACT_UP_TO", 0)
        assert figures(db, read, **options)[::2] == (coverage, expected)
    assert read(db).coverage.resolution_mpa
    with pytest.raises(ReldbError, match=r"--max-gap 0\.017"):
        read(db, max_gap_h=0.001)


@pytest.mark.parametrize(("noise_k", "most_rows", "tolerance"), [(0.3, 750_000, 0.01), (5, 10_000, 0.05)])
def test_the_probability_keeps_the_stated_bound_against_the_naive_sum(
    db, load, write, synthetic_log, read, monkeypatch, noise_k, most_rows, tolerance
):
    strengths = np.array([335.0, 345, 365, 395])
    load("segments", SEGMENT)
    load("certificates", [{"certificate": s, "manufacturer": "North", "yield_mpa": s} for s in strengths])
    db.ingest("pressure", write(synthetic_log(noise_k=noise_k)))
    given = {"bandwidth_stress_mpa": 2, "bandwidth_strength_mpa": 15}
    readings, exact_peaks = read(db), db.pof("S1", load="daily-peak", **given)
    hoop = readings.pressure_mpa * (720 - 18) / 18
    axial = 0.3 * hoop - 2.472 * (readings.temperature_c - 5)
    stress = np.fmax(hoop, np.sqrt(hoop**2 - hoop * axial + axial**2))

    def naive(shift):
        tails = ndtr((stress[:, None] + shift - strengths) / np.hypot(2, 15)).mean(axis=1)
        return np.average(tails, weights=readings.seconds)

    monkeypatch.setattr("reldb.store.logs.sensors.EXACT_UP_TO", 0)
    monkeypatch.setattr("reldb.stats.logs.pooling._MOST_ROWS", most_rows)
    found = db.pof("S1", **given)
    assert "rounded-log" in {warning.code for warning in found.warnings}
    moved = 39 * found.log.resolution_mpa + 2.472 * found.log.resolution_c
    q = found.laws["kde"].q
    assert 1e-15 < naive(-moved) < q <= naive(0) < 1e-6
    assert 1 - q / naive(0) < np.log(naive(moved) / naive(0)) ** 2 / 24
    assert q == pytest.approx(naive(0), rel=tolerance, abs=0)
    understated = exact_peaks.peak.stress_mpa - db.pof("S1", load="daily-peak", **given).peak.stress_mpa
    assert 0 <= understated <= 2.472 * found.log.resolution_c


@pytest.mark.usefixtures("from_summaries")
def test_overlap_revision_disorder_and_undo_leave_the_summaries_of_the_log_itself(
    db, tmp_path, write, synthetic_log, read
):
    log = synthetic_log(days=4)
    revision = log[9000:9500].assign(pressure_mpa=lambda rows: rows["pressure_mpa"] + 1)
    revised = log.copy()
    revised[9000:9500] = revision

    def same_as(whole, name):
        other = reldb.Database(tmp_path / name)
        other.ingest("pressure", write(whole))
        np.testing.assert_array_equal(read(db).pressure_mpa, read(other).pressure_mpa)
        assert figures(db, read)[::2] == figures(other, read)[:2]
        count = "SELECT count(*) FROM pressure_summaries"
        assert db.sql(count).rows == other.sql(count).rows

    for part in (log[20_000:], log[:11_000].sample(frac=1, random_state=1), log[10_000:21_000], revision):
        db.ingest("pressure", write(part))
    same_as(revised, "revised.duckdb")
    db.undo(4)
    db.undo(1)
    same_as(log[:21_000], "undone.duckdb")


def test_a_new_day_reads_no_other_day(db, write, synthetic_log, monkeypatch):
    log = synthetic_log(days=4)
    is_last = log["time"] >= "2024-01-01"
    db.ingest("pressure", write(log[~is_last]))
    fetched, readings_of = [], summaries.readings_of
    monkeypatch.setattr(
        summaries, "readings_of", lambda *given: fetched.extend(readings_of(*given)) or fetched
    )
    db.ingest("pressure", write(log[is_last & (log["time"] < "2024-01-02")]))
    assert [set(part.time // 86_400e6) for part in fetched] == [{19_723}]


@pytest.mark.parametrize("options", [{}, {"summaries_only": True}, {"dry_run": True}])
def test_a_file_staged_on_disk_loads_as_one_staged_in_memory(db, tmp_path, monkeypatch, options):
    rows = ["00:00,4.5", "01:00,Bad", "02:00,five", "03:00,46 bar"]
    path = tmp_path / "log.csv"
    path.write_text("time,pressure_mpa,segment\n" + "".join(f"2024-01-01 {row},S1\n" for row in rows))
    expected = reldb.Database(tmp_path / "other.duckdb").ingest("pressure", path, skip_bad=True, **options)
    monkeypatch.setattr("reldb.store.loading.importing._LARGE_BYTES", 0)
    assert db.ingest("pressure", path, skip_bad=True, **options).to_dict() == expected.to_dict()
    assert (expected.added, expected.gaps, expected.rejected) == (2, 1, 1)
