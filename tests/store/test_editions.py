"""Supplements and editions of public registers."""

import itertools
import json

import pytest

from reldb.errors import ReldbError
from reldb.store.loading import importing


def report(number, supplement=1, **cells):
    return {
        "REPORT_NUMBER": 20200000 + number,
        "SUPPLEMENTAL_NUMBER": supplement,
        "LOCAL_DATETIME": f"{number % 12 + 1}/15/2020 10:00",
        "OPERATOR_ID": 7,
        "UNINTENTIONAL_RELEASE": 900,
        "PIPELINE_FUNCTION": "TRANSMISSION SYSTEM",
        "CAUSE": "CORROSION FAILURE",
    } | cells


def edition(last, without=()):
    return [report(number, 100 + number) for number in range(1, last + 1) if number not in without]


def mileage(number, supplement, transmission, gathering):
    row = {"REPORT_YEAR": 2020, "REPORT_NUMBER": number, "SUPPLEMENTAL_NUMBER": supplement, "OPERATOR_ID": 7}
    return row | {"PARTDTONTOTAL": transmission, "PARTDTOFFTOTAL": 0, "PARTDGONATOTAL": gathering}


def column(db, name, table="failures"):
    return [row["v"] for row in db.sql(f"SELECT {name} AS v FROM {table} ORDER BY 1").to_dict()["rows"]]


def warned(result, code="missing-from-edition"):
    return " ".join(warning.message for warning in result.warnings if warning.code == code)


CAUSES = {900: "EQUIPMENT FAILURE", 1000: "EXCAVATION DAMAGE", "1,100": "CORROSION FAILURE"}


@pytest.mark.parametrize("order", list(itertools.permutations(CAUSES))[1::2])
def test_the_highest_supplement_counts_in_any_order_and_after_undo(db, load, order):
    for supplement in order:
        load("failures", [report(1, supplement, CAUSE=CAUSES[supplement])])
    assert column(db, "cause") == ["corrosion"]
    db.undo(order.index("1,100") + 1)
    assert column(db, "cause") == ["third-party"]


def test_an_older_supplement_is_warned_of_and_empties_nothing(db, load):
    load("failures", [report(1, 5)])
    result = load("failures", [report(1, 4, UNINTENTIONAL_RELEASE=""), report(2, 3)])
    assert [warning.code for warning in result.warnings] == ["older-supplement"]
    assert (result.added, result.unchanged, result.revised) == (1, 1, 0)
    assert load("failures", [report(1, 5, UNINTENTIONAL_RELEASE=1)]).revised == 1


def test_of_two_supplements_in_one_file_the_higher_is_read(db, load):
    result = load("failures", [report(1, 9, CAUSE="EQUIPMENT FAILURE"), report(1, 10)])
    assert (column(db, "cause"), bool(warned(result, "older-supplement"))) == (["corrosion"], True)


def test_a_length_that_a_later_supplement_sets_to_zero(db, load):
    load("exposure", [mileage(1, 6, 10, 0)])
    load("exposure", [mileage(1, 5, 10, 3)])
    assert column(db, "system", "exposure") == ["gas-transmission"]
    db.undo(1)
    assert column(db, "system", "exposure") == ["gas-gathering", "gas-transmission"]
    load("exposure", [mileage(1, 6, 10, 0)], retire_missing=True)
    assert column(db, "system", "exposure") == ["gas-transmission"]


@pytest.mark.parametrize("warned_first", [False, True])
def test_a_withdrawn_report_is_retired_until_undone(db, load, warned_first):
    load("failures", edition(30))
    newer = edition(32, without=[7])
    if warned_first:
        assert "20200007" in warned(load("failures", newer))
    before = column(db, "act")
    assert "retires 1" in warned(load("failures", newer, retire_missing=True, dry_run=True))
    assert column(db, "act") == before
    retiring = load("failures", newer, retire_missing=True)
    assert [warning.code for warning in retiring.warnings] == ["missing-from-edition"]
    load("failures", edition(29))
    assert column(db, "act") == [str(row["REPORT_NUMBER"]) for row in newer]
    assert "20200007" in column(db, "act", "failures_history")
    assert db.undo(retiring.files[0].import_id).warnings == ()
    assert column(db, "act") == before


def test_a_retirement_outlasts_other_undos_and_ends_with_its_edition(db, load):
    for rows in (edition(29), edition(30), edition(32, without=[7])):
        load("failures", rows)
    load("failures", edition(32, without=[7]), retire_missing=True)
    db.undo(1)
    assert "20200007" not in column(db, "act")
    db.undo(3)
    assert len(column(db, "act")) == 30


def test_a_later_edition_brings_a_retired_report_back(db, load):
    load("failures", edition(30))
    load("failures", edition(31, without=[7]), retire_missing=True)
    assert load("failures", edition(32)).added == 2


def test_an_older_edition_that_adds_a_withdrawn_report_is_warned_of(db, load):
    load("failures", edition(32, without=[7]))
    assert "import 1 lacks: 20200007" in warned(load("failures", edition(30)))
    load("failures", edition(32, without=[7]), retire_missing=True)
    assert len(column(db, "act")) == 31


OTHERS = [report(41, 50), report(42, 51)]


@pytest.mark.parametrize(
    ("stored", "loaded"),
    [
        pytest.param(edition(32), edition(30), id="older"),
        pytest.param(edition(30), edition(32)[::2], id="half"),
        pytest.param(edition(30), edition(32)[-1:], id="one"),
        *(
            pytest.param([*edition(30), *(row | cells for row in OTHERS)], edition(32), id=str(cells))
            for cells in (
                {"LOCAL_DATETIME": "6/1/2019"},
                {"LOCAL_DATETIME": "1/1/2020"},
                {"PIPELINE_FUNCTION": "TYPE A GATHERING"},
                {"OPERATOR_ID": 8},
            )
        ),
        pytest.param(
            edition(30), [report(7, LOCAL_DATETIME="soon"), *edition(32, without=[7])], id="bad row"
        ),
    ],
)
def test_nothing_is_missing_from_an_extract_or_an_older_edition(db, load, stored, loaded):
    load("failures", stored)
    assert not warned(load("failures", loaded, skip_bad=True))
    before = column(db, "act")
    load("failures", loaded, skip_bad=True, retire_missing=True)
    assert column(db, "act") == before


def test_an_own_file_retires_nothing(load):
    with pytest.raises(ReldbError, match="not an edition"):
        load("failures", "act,date\n1,2020-01-01\n", retire_missing=True)


def test_the_short_cer_edition_revises_what_it_knows_and_erases_nothing(db, load):
    start = "Incident Number,Incident Types,Reported Date,Company,Approximate Volume Released (m{})"
    row = "I{},Release of Substance,3/21/2015,Co,{}"
    load(
        "failures",
        f"""{start.format(3)},What happened category,Detailed what happened,Rupture,Occurrence Date and Time
{row.format(1, 10)},External Interference,Third Party,Yes,2015/03/01 1:00:00 AM Mountain
{row.format(2, 20)},To be determined,,No,
{row.format(3, 30)},Equipment Failure,,No,
""",
    )
    rows = [(1, "Not Provided,External Interference"), (2, "21,Corrosion and Cracking"), (3, "30,")]
    rows.append((4, "40,Equipment Failure"))
    load(
        "failures", "\n".join([f"{start.format('³')},What Happened", *(row.format(*cells) for cells in rows)])
    )
    described = "concat_ws(' ', act, date, mode, cause, released_m3)"
    assert column(db, described) == [
        "I1 2015-03-01 rupture third-party 10.0",
        "I2 2015-03-21 leak corrosion 21.0",
        "I3 2015-03-21 leak equipment 30.0",
        "I4 2015-03-21 leak equipment 40.0",
    ]
    before = column(db, described)
    load("failures", "register,act,date\ncer,I1,2015-03-02\n")
    db.undo(3)
    assert column(db, described) == before


def test_a_certificate_that_an_earlier_release_read_counts_once(db, tmp_path, monkeypatch):
    test = {"TensileTest": {"C11": {"Value": 400, "Unit": "MPa"}}, "C03": "-20"}
    test["NotchedBarImpactTest"] = {"C43": {"Value": 80, "Unit": "J"}}
    certificate = {"CommercialTransaction": {"A01": {"Name": "Mill"}, "A03": "1"}, "Inspection": test}
    (path := tmp_path / "certificate.json").write_text(json.dumps({"Certificate": certificate}))
    with monkeypatch.context() as earlier:
        earlier.setattr(importing, "VERSION", "0.0.1")
        earlier.setattr("reldb.read.public.en10168._impact", lambda _: {"impact_energy_j": "80 J"})
        db.ingest("certificates", path)
    db.ingest("certificates", path)
    assert column(db, "impact_temperature_c", "certificates") == [-20]
    db.undo(2)
    assert column(db, "impact_temperature_c", "certificates") == [None]
