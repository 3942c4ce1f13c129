import pytest

import reldb
from reldb.names import match_key
from reldb.selection import Selection
from reldb.store.records import open_store


def acts(db, *where, **dates):
    return [row["act"] for row in db.export("failures", where=where, **dates).rows]


def shown(db, kind, field):
    with open_store(db.path) as store:
        return store.select(kind)[field].tolist()


def failures(load, field, values):
    load("failures", [{"act": str(n), "date": "2020-01-01", field: value} for n, value in enumerate(values)])


def test_spellings_that_are_one_name():
    assert match_key("A.O. SMITH") == match_key("AO Smith")
    assert match_key("17Г1С") == match_key("17г1c") != match_key("17Г1С-У")


def test_the_commonest_spelling_is_shown_in_every_kind(load, db):
    failures(load, "manufacturer", ["A.O. SMITH", "AO Smith", "AO Smith", "USS", ""])
    load("segments", [{"segment": "S", "length_km": 1, "manufacturer": "a o smith"}])
    assert shown(db, "failures", "manufacturer") == ["AO Smith"] * 3 + ["USS", None]
    assert shown(db, "segments", "manufacturer") == ["AO Smith"]
    assert acts(db, "manufacturer=ao-smith") == ["0", "1", "2"]
    assert acts(db, "manufacturer=") == ["4"]


def test_aliases_chain_turn_round_and_come_off(load, db):
    failures(load, "manufacturer", ["USS", "US Steel", "National Tube"])
    db.alias("manufacturer", "National Tube", "USS")
    db.alias("manufacturer", "uss", "U.S. Steel")
    assert shown(db, "failures", "manufacturer") == ["U.S. Steel"] * 3
    assert acts(db, "manufacturer=National Tube") == ["0", "1", "2"]
    db.alias("manufacturer", "US Steel", "USS")
    assert shown(db, "failures", "manufacturer") == ["USS"] * 3
    db.alias("manufacturer", "National Tube", remove=True)
    assert shown(db, "failures", "manufacturer") == ["USS", "USS", "National Tube"]
    assert [warning.code for warning in db.alias("manufacturer", "Typo", "USS").warnings] == ["unused-alias"]


def test_an_operator_is_its_id(load, db):
    rows = [("2010", "Old Name", "7"), ("2020", "New Name", "7"), ("2015", "old name", "")]
    rows += [("2015", "Twin", "8"), ("2015", "Twin", "9")]
    load(
        "failures",
        [
            {"act": str(n), "date": f"{y}-01-01", "operator": name, "operator_id": i}
            for n, (y, name, i) in enumerate(rows)
        ],
    )
    assert shown(db, "failures", "operator") == ["New Name"] * 3 + ["Twin (8)", "Twin (9)"]
    assert acts(db, "operator=7") == acts(db, "operator=OLD NAME") == ["0", "1", "2"]
    assert acts(db, "operator=Twin") == ["3", "4"]
    assert acts(db, "operator=Twin (9)") == ["4"]


def test_values_of_one_field_widen_and_fields_narrow(load, db):
    load(
        "failures",
        "act,date,cause,outer diameter (in),Crew\n"
        "1,2019-12-31,corrosion,24,x\n2,2020-01-01,material,24,y\n3,2020-12-31,equipment,20,y\n",
    )
    assert acts(db, "cause=corrosion", "cause=material") == acts(db, "outer_diameter_mm=609.6") == ["1", "2"]
    assert acts(db, "outer_diameter=609.6", "year=2020") == ["2"]
    assert acts(db, start="2020", end="2020") == acts(db, "Crew=y") == ["2", "3"]
    assert acts(db, "act=1' OR '1'='1") == []


def test_the_last_day_includes_its_evening(load, db):
    load("pressure", "time,segment,pressure_mpa\n2024-01-01 23:59:59,S,5\n2024-01-02 00:00:00,S,6\n")
    assert db.export("pressure", end="01.01.2024").matched == 1


@pytest.mark.parametrize(
    ("where", "words"),
    [
        ("caus=x", "Did you mean 'cause'"),
        ("cause=corosion", "'corrosion'"),
        ("km=far", "number"),
        ("km", "name=value"),
    ],
)
def test_a_mistyped_condition_is_refused(load, db, where, words):
    failures(load, "cause", ["corrosion"])
    with pytest.raises(reldb.ReldbError, match=words):
        acts(db, where)


def test_sources_are_the_imports_behind_the_values(load, db):
    load("segments", [{"segment": "A", "length_km": 1, "wall_mm": 8}])
    load("segments", [{"segment": "B", "length_km": 1}])
    load("segments", [{"segment": "A", "length_km": 2}])
    with open_store(db.path) as store:
        store.select("segments", Selection.of({"segment": "A"}))
        assert [source.import_id for source in store.sources()] == [1, 3]
