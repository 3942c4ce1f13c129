import math

import pytest

from reldb.errors import NoDataError

SEGMENTS = "segment,length_km,outer_diameter_mm,commissioned\nA,100,720,1990-01-01\nB,25,530,1990-01-01\n"
FOUR_YEARS = {"start": "2016", "end": "2019"}


def upper_limit(km_years):
    return pytest.approx(-1000 * math.log(0.025) / km_years)


def test_segments_that_never_failed_have_the_exact_upper_limit(db, load, cli):
    load("segments", SEGMENTS)
    result = db.rates(by="segment", where={"cause": "corrosion"}, **FOUR_YEARS)
    assert (result.total.rate, result.total.high) == (0, upper_limit(500))
    assert {group.name: group.high for group in result.groups} == {
        "A": upper_limit(400),
        "B": upper_limit(100),
    }
    assert [warning.code for warning in result.warnings] == ["no-acts"]
    shown = cli("rates", "--from", 2016, "--to", 2019, "--by", "cause", "--explain", "--plot", "rates.png")
    assert "7.4" in shown.stdout


def test_segments_without_acts_need_a_period(db, load):
    load("segments", SEGMENTS)
    with pytest.raises(NoDataError, match=r"ingest failures.*--from and --to"):
        db.rates(start="2016")


def test_exposure_records_bring_their_own_period(db, load):
    load("exposure", "year,length_km\n2018,300\n2019,500\n")
    assert db.rates().total.high == upper_limit(800)


def test_public_mileage_without_its_incidents_is_no_clean_record(db, load):
    load("exposure", "year,length_km,register\n2018,300,phmsa-gas\n")
    with pytest.raises(NoDataError, match="ingest failures"):
        db.rates()


def test_an_unfailed_segment_is_rated_beside_a_public_register(db, load, acts):
    load("segments", SEGMENTS)
    load("exposure", "year,length_km,register\n2018,300,phmsa-gas\n")
    acts(("2018-05-01", {}), register="phmsa-gas")
    assert db.rates(where={"segment": "A"}, **FOUR_YEARS).total.high == upper_limit(400)
    assert db.rates().registers == ("phmsa-gas",)
