"""Columns that map to no field, in --where and --by."""

import pytest
from pytest import approx

import reldb
from reldb.analyses.rates import compute
from reldb.analyses.rates.fields import EXPOSURE_FIELDS, FAILURE_FIELDS

YEAR = {"start": "2021", "end": "2021"}
SHARE = 365 / 365.25


@pytest.fixture
def network(db, load):
    load("segments", "segment,length_km,commissioned,Soil\nS1,10,2000-01-01,Clay\nS2,30,2000-01-01,sand\n")
    load("segments", "segment,length_km,commissioned,SOIL\nS3,15,2000-01-01,clay\nS4,5,2000-01-01,\n")
    acts = [("S1", "night"), ("S3", "Night"), ("S3", "day"), ("S2", "day"), ("S4", "")]
    load(
        "failures",
        [
            {"act": n, "date": f"2021-0{n}-01", "segment": segment, "Shift, crew": shift}
            for n, (segment, shift) in enumerate(acts, 1)
        ],
    )
    return db


def table(result):
    return {
        group.name: (group.failures, round(group.exposure_km_years / SHARE, 9)) for group in result.groups
    }


def test_a_column_of_the_segments_splits_the_exposure_in_any_case(network):
    found = network.rates(by="soil", **YEAR)
    assert table(found) == {"Clay": (3, 25), "sand": (1, 30), None: (1, 5)}
    assert found.groups[0].ratio.ratio == approx((3 / 25) / (2 / 35))
    assert "whole-exposure" not in {warning.code for warning in found.warnings}
    assert network.rates(where={"Soil": "CLAY"}, **YEAR).total.rate == approx(3000 / 25 / SHARE)
    assert network.rates(factors="Soil", **YEAR).regression.effects[1].ratio == approx(
        (1 / 30) / (3 / 25), rel=1e-5
    )


def test_a_column_of_the_acts_shares_the_exposure_and_says_so(network):
    found = network.rates(by="Shift, crew", **YEAR)
    assert table(found) == {"Night": (2, 60), "day": (2, 60), None: (1, 60)}
    assert "whole-exposure" in {warning.code for warning in found.warnings}
    chosen = network.rates(where={"shift, crew": "night", "Soil": "clay"}, **YEAR)
    assert chosen.total.rate == approx(2000 / 25 / SHARE)


def test_a_column_of_the_exposure_records_splits_them(db, load):
    load("exposure", "year,length_km,Basin\n2021,100,North\n2021,400,South\n")
    load("failures", "act,date,Basin\n1,2021-01-01,north\n2,2021-02-01,South\n3,2021-03-01,\n")
    found = db.rates(by="Basin")
    assert {group.name: group.rate for group in found.groups} == {"North": 10, "South": 2.5, None: None}
    assert "unassigned" in {warning.code for warning in found.warnings}


def test_a_header_cannot_be_taken_for_a_working_column(network, load, monkeypatch):
    seen, match = set(), compute.match_exposure

    def matching(*given):
        matched = match(*given)
        seen.update(matched.acts, matched.cells)
        return matched

    monkeypatch.setattr(compute, "match_exposure", matching)
    network.rates(**YEAR)
    # These are fields of `rates` or of the segments, and keep that meaning.
    headers = sorted(
        seen
        - {
            *reldb.kinds.kind_named("segments").fields,
            *FAILURE_FIELDS,
            *EXPOSURE_FIELDS,
            "import_id",
            "source_row",
        }
    )
    assert {"network", "day", "exposure", "cost"} <= set(headers)
    rows = [{"segment": f"S{n}", "length_km": 10, **dict.fromkeys(headers, "ab"[n % 2])} for n in range(1, 5)]
    load("segments", rows, map={"commissioned": "", "retired": ""})
    for header in network.export("segments").rows[0]["extra"].keys() & headers:
        assert table(network.rates(by=header, **YEAR)) == {"b": (3, 20), "a": (2, 20)}, header


def test_a_mistyped_header_or_value_gets_the_right_one(network):
    for call, cure in (
        (lambda: network.rates(by="Soill"), "Soil"),
        (lambda: network.rates(where={"Soill": "clay"}), "Soil"),
        (lambda: network.rates(where={"Soil": "clayy"}), "Clay"),
        (lambda: network.export("segments", where={"Soill": "clay"}), "Soil"),
    ):
        with pytest.raises(reldb.ReldbError, match=f"(?i)Did you mean '{cure}'"):
            call()


def test_other_commands_take_own_columns(network, load, cli):
    assert network.survival(where={"soil": "clay", "Shift, crew": "night"}, **YEAR).failures == 2
    assert network.export("segments", where={"soil": "clay"}).matched == 2
    load(
        "certificates",
        [
            {"certificate": n, "manufacturer": "M", "yield_mpa": 400 + n, "Shop": "AB"[n % 2]}
            for n in range(20)
        ],
    )
    assert [group.name for group in network.compare(by="shop").groups] == ["A", "B"]
    assert network.fit("certificates.yield_mpa", where={"shop": "a"}).mean == 409
    assert "Clay" in cli("rates", "--by", "Soil", "--lang", "uk").stdout
    assert network.verify(network.report("failures", "soil.pdf", by="Soil").output).reproduced
