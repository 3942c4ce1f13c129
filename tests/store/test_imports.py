import hashlib
import random
from collections import Counter

import pytest

import reldb


def counts(result):
    return result.added, result.unchanged, result.revised


def codes(result):
    return {warning.code for warning in result.warnings}


def act(name, cause="corrosion", **more):
    return {"act": name, "date": "2021-04-03", "cause": cause, **more}


def specimen(name="C1", strength=400, manufacturer="North"):
    return {"certificate": name, "manufacturer": manufacturer, "yield_mpa": strength}


def reading(minute, pressure, **more):
    return {"time": f"2024-01-01 00:{minute:02}:00", "segment": "S", "pressure_mpa": pressure, **more}


def column(db, kind, name, **options):
    return [row[name] for row in db.export(kind, **options).rows]


def test_a_record_knows_its_import_and_row(load, db, tmp_path):
    load("failures", [act("A1"), act("A2")])
    load("failures", [act("A3")])
    assert [(row["import_id"], row["source_row"]) for row in db.export("failures").rows] == [
        (1, 2),
        (1, 3),
        (2, 2),
    ]
    first = db.imports().imports[0]
    assert first.sha256 == hashlib.sha256((tmp_path / first.file).read_bytes()).hexdigest()


def test_a_revision_keeps_its_place_and_its_history(load, db):
    load("failures", [act("A1", "unknown"), act("A2")])
    second = load("failures", [act("A3"), act("A2"), act("A1", "material")])
    assert counts(second) == (1, 1, 1) and "revised" in codes(second)
    assert column(db, "failures", "act") == ["A1", "A2", "A3"]
    assert column(db, "failures", "import_id") == [2, 1, 2]
    assert column(db, "failures", "cause", history=True, where={"act": "A1"}) == ["unknown", "material"]


def test_an_old_file_loaded_again_does_not_undo_a_revision(load, db):
    load("failures", [act("A1", "unknown")])
    load("failures", [act("A1", "material")])
    again = load("failures", [act("A1", "unknown")])
    assert counts(again) == (0, 1, 0) and codes(again) == {"already-loaded"}
    assert column(db, "failures", "cause") == ["material"]


def test_undoing_a_file_takes_its_repeats_with_it(load, db):
    load("failures", [act("A1")])
    load("failures", [act("A1")])
    assert db.undo(1).repeats == (2,)
    assert db.status().counts["failures"] == 0
    assert load("failures", [act("A1")]).files[0].import_id == 3
    assert db.status().counts["failures"] == 1


def test_a_missing_column_erases_nothing_but_an_empty_cell_does(load, db):
    load("failures", [act("A1", phase="test", cost=5, km=2)])
    load("failures", [act("A1", km="")])
    (row,) = db.export("failures").rows
    assert (row["phase"], row["cost"], row["km"]) == ("test", 5, None)
    db.undo(1)
    (row,) = db.export("failures").rows
    assert (row["phase"], row["cost"]) == ("operation", None)


def test_registers_number_their_acts_separately(load):
    load("failures", [act("1", register="2020")])
    assert counts(load("failures", [act("1", register="2021"), act("1", register="")])) == (2, 0, 0)


def test_one_record_twice_in_a_file(load, db):
    twice = load("segments", [{"segment": "A", "length_km": 5}] * 2)
    assert counts(twice) == (1, 1, 0) and "repeated-rows" in codes(twice)
    conflicting = [act("A1"), act("A2"), act("A1", "material")]
    with pytest.raises(reldb.ReldbError, match=r"row 4.*'A1'.*Row 2 gives the same record other values"):
        load("failures", conflicting)
    assert load("failures", conflicting, skip_bad=True).rejected == 1
    assert column(db, "failures", "cause") == ["corrosion", "corrosion"]


def test_equal_specimens_all_count_within_a_file_and_once_across_files(load):
    assert counts(load("certificates", [specimen(), specimen()])) == (2, 0, 0)
    more = load("certificates", [specimen(manufacturer="NORTH")] * 3 + [specimen("C2")])
    assert counts(more) == (2, 2, 0)
    assert "known-name" in codes(load("certificates", [specimen(strength=410)]))
    assert "known-name" not in codes(load("certificates", [specimen("C3")]))


def test_exposure_without_report_numbers_is_revised_by_year(load, db):
    load(
        "exposure",
        [{"year": 2020, "length_km": 10}, {"year": 2020, "length_km": 5}, {"year": 2021, "length_km": 9}],
    )
    assert counts(load("exposure", [{"year": 2021, "length_km": 16}, {"year": 2022, "length_km": 16}])) == (
        1,
        0,
        1,
    )
    assert column(db, "exposure", "length_km") == [10, 5, 16, 16]


def test_overlapping_logs_share_readings_but_sensors_do_not(load, db):
    load("pressure", [reading(0, 5), reading(1, 6), reading(2, 7)])
    assert counts(load("pressure", [reading(1, 6), reading(2, 7.5), reading(3, 8)])) == (1, 1, 1)
    assert counts(load("pressure", [reading(1, 6, sensor="outlet")])) == (1, 0, 0)
    undone = db.undo(2)
    assert (undone.removed, undone.restored, undone.kept) == (1, 1, 0)
    assert column(db, "pressure", "pressure_mpa") == [5, 6, 7, 6]


def test_a_repeated_hour_pairs_by_value(load, db):
    load("pressure", [reading(0, 5), reading(1, 6), reading(0, 7), reading(1, 8)])
    assert counts(load("pressure", [reading(1, 8), reading(2, 9)])) == (1, 1, 0)
    assert column(db, "pressure", "pressure_mpa") == [5, 6, 7, 8, 9]


def test_a_gap_mark_never_replaces_a_reading(load, db):
    assert load("pressure", [reading(0, 5), reading(1, "Bad"), reading(2, 5)]).gaps == 1
    assert counts(load("pressure", [reading(0, "Bad"), reading(1, 6), reading(2, 5)])) == (1, 1, 0)
    assert sorted(column(db, "pressure", "pressure_mpa")) == [5, 5, 6]
    assert db.sql("FROM pressure_gaps").rows == ()


@pytest.mark.parametrize("kind", ["failures", "certificates", "pressure"])
@pytest.mark.parametrize("seed", range(2))
def test_undo_in_any_order_against_a_naive_replay(load, db, kind, seed):
    draw = random.Random(seed)
    make, key, value = {
        "failures": (lambda n, v: act(str(n), cost=v), lambda row: int(row["act"]), "cost"),
        "certificates": (lambda n, v: specimen(str(n), v), lambda row: int(row["certificate"]), "yield_mpa"),
        "pressure": (reading, lambda row: row["time"].minute, "pressure_mpa"),
    }[kind]
    files = {}
    for number in range(1, 5):
        names = draw.choices(range(4), k=5) if kind == "certificates" else draw.sample(range(8), 4)
        files[number] = [(name, draw.choice([145, 146])) for name in names]
        load(kind, [make(*pair) for pair in files[number]])
    for number in draw.sample(list(files), 4):
        if kind == "certificates":
            expected = Counter()
            for pairs in files.values():
                expected |= Counter(pairs)
        else:
            expected = Counter(dict(pair for pairs in files.values() for pair in pairs).items())
        assert Counter((key(row), row[value]) for row in db.export(kind).rows) == expected
        db.undo(number)
        del files[number]
    assert db.export(kind, history=True).rows == ()


def test_undo_names_what_it_cannot_do(load, db):
    load("failures", [act("A1")])
    db.undo(1)
    for number, words in ((1, "already undone"), (2, "no import 2")):
        with pytest.raises(reldb.ReldbError, match=words):
            db.undo(number)


def test_a_dry_run_counts_and_stores_nothing(load, db):
    assert load("failures", [act("A1")], dry_run=True).added == 1
    assert not db.path.exists()
    load("failures", [act("A1")])
    before = db.path.read_bytes()
    trial = load("failures", [act("A1", "material"), act("A2"), act("A3", cost="much")], dry_run=True)
    assert (*counts(trial), trial.rejected) == (1, 0, 1, 1)
    assert db.path.read_bytes() == before


def test_rejected_rows_can_be_corrected_and_loaded(load, db, tmp_path):
    rows = [specimen("C1"), specimen("C2", "3B8"), specimen("C3")]
    with pytest.raises(reldb.ReldbError, match=r"(?s)certificates-1\.csv.*row 3.*yield_mpa.*3B8.*--skip-bad"):
        load("certificates", rows)
    assert load("certificates", rows, skip_bad=True).rejected == 1
    db.export("certificates", path := tmp_path / "bad.csv", rejected=True)
    path.write_text(path.read_text("utf-8").replace("3B8", "388"), "utf-8")
    assert db.ingest("certificates", path).added == 1
    assert column(db, "certificates", "yield_mpa") == [400, 400, 388]


def test_a_folder_loads_file_by_file_and_stops_at_a_bad_one(db, tmp_path):
    (folder := tmp_path / "in").mkdir()
    for name, length in (("a.csv", 1), ("b.csv", "x"), ("c.csv", 3), ("~$a.xlsx", 4), ("scan.pdf", 5)):
        (folder / name).write_text(f"segment,length_km\n{name}1,1\n{name}2,{length}\n")
    with pytest.raises(reldb.ReldbError, match=r"(?s)b\.csv.*1 of 3"):
        db.ingest("segments", folder)
    (folder / "b.csv").unlink()
    assert counts(db.ingest("segments", folder)) == (2, 2, 0)
    assert counts(db.ingest("segments", folder / "*.csv")) == (0, 4, 0)


def test_a_saved_profile_reads_the_next_file(cli, db, tmp_path):
    (tmp_path / "a.csv").write_text('when,"PT ""1"""\n03/04/2024 10:00,50\n')
    (tmp_path / "b.csv").write_text('when,"PT ""1"""\n04/04/2024 10:00,60\n')
    options = ["--map", "time=when", "--map", 'pressure=PT "1"', "--unit", "pressure=bar", "--dates", "dmy"]
    cli.json("ingest", "pressure", "a.csv", *options, "--set", "segment=S1", "--save-profile", "scada.toml")
    cli.json("ingest", "pressure", "b.csv", "--profile", "scada.toml", "--set", "segment=S2")
    rows = db.export("pressure").rows
    assert [(row["segment"], row["time"].day, row["pressure_mpa"]) for row in rows] == [
        ("S1", 3, 5),
        ("S2", 4, 6),
    ]
    assert "is for pressure" in cli("ingest", "welds", "b.csv", "--profile", "scada.toml").stderr


def test_an_unknown_segment_is_a_warning(load):
    assert "unknown-segment" in codes(load("pressure", [reading(0, 5)]))
    load("segments", [{"segment": "S", "length_km": 1}])
    assert "unknown-segment" not in codes(load("pressure", [reading(1, 5)]))


def test_a_yield_above_the_tensile_strength_is_named_by_row(load):
    rows = [specimen(f"C{tensile}") | {"tensile_mpa": tensile} for tensile in (550, 390, "")]
    (warning,) = load("certificates", rows).warnings
    assert warning.code == "contradiction"
    assert "yield_mpa exceeds tensile_mpa in 1 row, for example: 3." in warning.message
