"""What the recipes promise. test_recipes.py runs these on the extended copy."""

import gzip
import html
from contextlib import contextmanager
from pathlib import Path

import pytest
from fastapi.testclient import TestClient
from pypdf import PdfReader
from pytest import approx

from reldb.store.service.tokens import add_token
from reldb.web.app import create_app
from reldb.web.security.address import Address
from reldb.web.service import Service


@pytest.fixture(autouse=True)
def segment(load, monkeypatch):
    monkeypatch.setattr("reldb.web.security.context.PAGE_TIMEOUT_S", 3600)
    load("segments", "segment,length_km,outer_diameter_mm,wall_mm\nA,5,720,10\nB,1,,\n")


@contextmanager
def browser(db):
    bearer = {"Authorization": f"Bearer {add_token(db.path, 'reader', 'reader')[1]}"}
    service = Service(db.path, Address(), max_upload_mb=1)
    with TestClient(create_app(service), Address().url, headers=bearer) as client:
        yield client


def test_the_analysis_has_a_method_and_a_command(db, cli):
    assert db.hoop("A").stress_mpa == cli.json("hoop", "--segment", "A")["stress_mpa"] == 5 * 700 / 20
    assert "равно 70,0 МПа" in cli("hoop", "--segment", "A", "--pressure", 2, "--lang", "ru").stdout
    assert "--pressure is -1." in cli("hoop", "--segment", "A", "--pressure", -1).stderr
    assert "reldb hoop --segment S1" in cli("hoop", "--help").stdout


def test_the_analysis_has_a_route_with_schemas(db):
    with browser(db) as client:
        assert client.get("/api/v1/hoop?segment=A&pressure_mpa=2").json()["stress_mpa"] == 70
        assert client.get("/api/v1/hoop?segment=B").json()["error"]["code"] == "no-data"
        document = client.get("/api/v1/openapi.json").json()
    route = document["paths"]["/api/v1/hoop"]["get"]
    assert {"segment", "pressure_mpa"} < {parameter["name"] for parameter in route["parameters"]}
    assert "HoopResult" in str(route["responses"]["200"]) and "p (D − 2t)/(2t)." in str(
        document["components"]
    )


def test_the_analysis_has_a_page_with_a_form(db):
    with browser(db) as client:
        assert 'href="/segments/hoop"' in client.get("/segments").text
        page = client.get("/segments/hoop").text
        assert "175.0 MPa" in page and "Pressure, MPa" in page and '<option value="B">' in page
        assert client.get("/tables/hoop.xlsx").content.startswith(b"PK")
        assert "«Тиск»: задано 0." in html.unescape(client.get("/segments/hoop?pressure_mpa=0&lang=uk").text)


def test_the_analysis_has_a_chapter_in_the_report(db, tmp_path):
    report = db.report("segment", tmp_path / "a.pdf", segment="A").output
    assert any("The hoop stress is 175.0 MPa." in page.extract_text() for page in PdfReader(report).pages)
    assert db.verify(report).reproduced


def test_the_kind_is_loaded_revised_exported_shown_and_undone(db, load, tmp_path):
    def losses(**selection):
        return {row["coupon"]: row["loss_mm"] for row in db.export("coupons", **selection).rows}

    first = load(
        "coupons", "Segment,Coupon,Removed,Metal loss (in)\nA,C1,2020-01-01,0.01\nZ,C2,2021-01-01,0.02\n"
    )
    assert {warning.code for warning in first.warnings} == {"unknown-segment"}
    assert losses() == approx({"C1": 0.254, "C2": 0.508})
    assert losses(start="2021") == approx({"C2": 0.508})
    assert "unknown-segment" in {warning.code for warning in db.status().warnings}

    second = load(
        "coupons",
        "Участок;Образец-свидетель;Дата извлечения;Потеря металла, мм\nA;C1;01.01.2020;0,3\nA;C3;01.01.2020;0,1\n",
    )
    assert (second.added, second.revised) == (1, 1)
    assert losses() == approx({"C1": 0.3, "C2": 0.508, "C3": 0.1})
    assert (
        db.ingest("coupons", db.export("coupons", tmp_path / "all.xlsx").output, dry_run=True).unchanged == 3
    )
    with browser(db) as client:
        assert "Втрата металу, мм" in client.get("/records/coupons?lang=uk").text

    db.undo(second.files[0].import_id)
    assert losses() == approx({"C1": 0.254, "C2": 0.508})


def test_the_field_is_loaded_and_leaves_stored_records_matched(db, load, tmp_path):
    released = Path(__file__).parents[1] / "released" / "0.1.0" / "synthetic.duckdb.gz"
    db.path.write_bytes(gzip.decompress(released.read_bytes()))
    assert db.ingest("welds", db.export("welds", tmp_path / "welds.csv").output).unchanged == 5
    load("welds", "Стык;Клеймо сварщика\nW1;K-12\n")
    assert db.export("welds", where={"welder": "K-12"}).matched == 1


def test_the_format_is_recognised_and_kept_apart(db, load):
    load("failures", "act,date,segment\nA1,2020-03-01,A\n")
    events = "Event ref,Event day,Licensee,Telephone\nE1,05/06/2020,Other,555-0100\n"
    assert load("failures", events).files[0].profile == "example-regulator"
    act = db.export("failures", where={"register": "example-regulator"}).to_dict()["rows"][0]
    assert (act["date"], act["extra"]) == ("2020-06-05", {})
    assert db.rates().total.failures == 1
