"""Empty cells in a revision, and acts that lie outside their segments."""

import random

import pytest

from reldb.wording import Language


def warning(result, code):
    return next((found.message for found in result.warnings if found.code == code), None)


def stored(db, kind, *names, **options):
    return [tuple(row[name] for name in names) for row in db.export(kind, **options).rows]


ACTS = "act,date,km,phase,cause,cost\n"
LOG = "time,segment,pressure_mpa,temperature_c\n"
# Each kind's header, its row with {} for the optional value, and that value's field.
REVISABLE = {
    "segments": ("segment,length_km,wall_mm\n", "S1,{},{}\n", "wall_mm"),
    "failures": ("act,date,km,cost\n", "A1,2020-05-01,{},{}\n", "cost"),
    "exposure": ("report,year,length_km,operator\n", "R1,2020,{},{}\n", "operator"),
    "thickness": (
        "segment,date,point,nominal_mm,measured_mm,reject_mm\n",
        "S,2020-05-01,1,9,{},{}\n",
        "reject_mm",
    ),
    "curvature": ("segment,run,station_m,offset_m,elevation_m\n", "S,1,0,{},{}\n", "elevation_m"),
    "pressure": (LOG, "2024-01-01 00:00,S,{},{}\n", "temperature_c"),
}


@pytest.mark.parametrize("kind", REVISABLE)
def test_an_emptied_value_is_named_and_the_cure_keeps_it(load, db, kind):
    header, row, field = REVISABLE[kind]
    load(kind, header + row.format(5, 4))
    before = stored(db, kind, field)
    assert f"({field})" in warning(load(kind, header + row.format(6, "")), "emptied")
    assert stored(db, kind, field) == [(None,)]
    db.undo(2)
    kept = load(kind, header + row.format(6, ""), keep_filled=True)
    assert kept.revised == 1 and not warning(kept, "emptied")
    assert stored(db, kind, field) == before
    assert stored(db, kind, field, history=True) == [*before, (None,)]
    db.undo(1)
    assert stored(db, kind, field) == [(None,)]


def test_a_default_does_not_replace_a_kept_value(load, db):
    load("failures", ACTS + "A1,2020-05-01,10,test,rust,500\nA2,2020-05-01,10,,,\n")
    blanks = ACTS + "A1,2020-05-01,10,,,\nA2,2020-05-01,10,,,\nA3,2020-05-01,10,,,\n"
    message = warning(load("failures", blanks, dry_run=True), "emptied")
    assert "in 1 record: A1 (phase, cause, cost, cause_text)." in message
    kept = load("failures", blanks, keep_filled=True)
    assert (kept.added, kept.unchanged, kept.revised) == (1, 2, 0)
    assert stored(db, "failures", "phase", "cause_text") == [("test", "rust"), *[("operation", None)] * 2]
    db.undo(1)
    assert stored(db, "failures", "phase") == [("operation",)] * 3


def test_a_log_without_temperatures_erases_none(load, db):
    load("pressure", LOG + "2024-01-01 00:00,S,5,20\n")
    assert not warning(load("pressure", "time,segment,pressure_mpa\n2024-01-01 00:00,S,6\n"), "emptied")
    assert stored(db, "pressure", "pressure_mpa", "temperature_c") == [(6, 20)]


@pytest.mark.parametrize("kind", ["failures", "pressure"])
def test_undo_in_any_order_replays_each_import_with_its_own_option(load, db, kind):
    header, row, field = REVISABLE[kind]
    files = dict(
        enumerate([(1, False), ("", True), (3, True), ("", True), ("", False), (6, False), ("", True)], 1)
    )
    for number, (value, keep) in files.items():
        load(kind, header + row.format(number, value), keep_filled=keep)
    for number in random.Random(1).sample(list(files), len(files)):
        expected = None
        for value, keep in files.values():
            expected = value or (expected if keep else None)
        assert stored(db, kind, field) == [(expected,)]
        db.undo(number)
        del files[number]


@pytest.mark.parametrize("order", [1, -1])
def test_an_act_outside_its_segment_is_named_whichever_comes_first(load, order):
    places = {"in": "S1,105", "start": "S1,100", "end": "S1,110.3", "low": "S1,5", "high": "S1,111"}
    places |= {"nowhere": "S1,", "unplaced": "S2,900"}
    acts = "".join(f"{act},2020-05-01,{place}\n" for act, place in places.items())
    files = [
        ("segments", "segment,length_km,start_km\nS1,10.3,100\nS2,10,\n"),
        ("failures", "act,date,segment,km\n" + acts),
    ]
    first, second = (load(*file) for file in files[::order])
    assert not warning(first, "outside-segment")
    (found,) = (found for found in second.warnings if found.code == "outside-segment")
    assert found.message.startswith(
        "2 acts lie outside their segments: low at km 5 (S1 runs from km 100 to 110.3), high"
    )
    assert "110,3" in Language("uk").text(found.text)
    assert not warning(load("segments", "segment,length_km,start_km\nS3,1,0\n"), "outside-segment")


@pytest.mark.parametrize(
    ("header", "cell", "start"),
    [
        ("Start km", "12.3", 12.3),
        ("From (km)", "12+300", 12.3),
        ("km_from", "12.3", 12.3),
        ("Start chainage, m", "12300", 12.3),
        ("Км начала", "12.3", 12.3),
        ("Начало участка, км", "12.3", 12.3),
        ("Початковий кілометр", "12.3", 12.3),
        ("Початок, км", "12.3", 12.3),
        ("Start", "2001-05-01", None),
        ("From", "7 Mile Station", None),
        ("End km", "22.3", None),
    ],
)
def test_headers_of_a_segments_start(load, db, header, cell, start):
    load("segments", [{"segment": "S1", "Length, km": 10, header: cell}])
    assert stored(db, "segments", "start_km", "length_km") == [(start, 10)]
