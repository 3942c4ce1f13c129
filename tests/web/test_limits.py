"""What would hold up the team is refused before the work begins."""

import threading

import pytest

from reldb.analyses.calc import calc
from reldb.declaration import declaration_of
from reldb.web.forms import limits
from reldb.web.forms.limits import parse_case
from reldb.web.security import context
from reldb.web.work import cache

example = declaration_of(calc).example_case


def refusal(answer):
    return answer.status_code, answer.json()["error"]["message"]


@pytest.mark.parametrize(
    ("url", "status", "words"),
    [
        ("rates?from=0001", 400, "1850 to 2150"),
        ("report?kind=failures&to=9999", 400, "1850 to 2150"),
        ("fit?by=heat" + "&field=certificates.yield_mpa" * 3, 400, "150 fits"),
        ("fit?" + "&field=certificates.yield_mpa" * 13, 422, "at most 12"),
        ("survival?" + "&b_lives=1" * 101, 422, "at most 100"),
        ("rates?" + "&where=cause=other" * 1000, 414, "characters long"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_a_question_of_minutes_is_refused(site, url, status, words):
    found, message = refusal(site.reader.api(url))
    assert found == status and words in message


def test_only_the_selected_groups_count_as_fits(site, monkeypatch):
    monkeypatch.setattr("reldb.analyses.fit.web.MOST_FITS", 1)
    url = "fit?field=certificates.tensile_mpa&by=manufacturer"
    assert [site.reader.api(url + more).status_code for more in ("", "&where=manufacturer=North")] == [
        400,
        200,
    ]


def test_a_workbook_of_too_many_records_is_refused(site, monkeypatch):
    monkeypatch.setattr(limits, "MOST_WORKBOOK_ROWS", 120)
    assert "240 records are selected" in site.reader.get("/records/pressure.xlsx").text
    assert site.reader.get("/records/pressure.xlsx?segment=A-1").content.startswith(b"PK")


@pytest.mark.parametrize(
    ("case", "words"),
    [
        ("a" + ".a" * 3000 + "=1", "20 deep"),
        ("[a" + " . 'a'.\"b\"" * 1000 + "]", "20 deep"),
        ("a=" + "[" * 200 + "]" * 200, "20 deep"),
        ("a=" + "[" * 9000, "20 deep"),
        ("a=" + "9" * 5000, "not valid TOML"),
    ],
    ids=range(5),
)
def test_an_outlandish_case_is_refused(site, case, words):
    assert words in site.reader.post("/calc/wall", case=case).text
    assert words in site.reader.post("/reports/draft?kind=calculation", case=case, name="wall").text


def test_a_long_sample_is_not_taken_for_a_deep_key():
    assert len(parse_case("values = [" + "5.25," * 1000 + "]")["values"]) == 1000


@pytest.mark.parametrize(
    ("body", "words"),
    [('{"a":' * 500 + "1" + "}" * 500, "20 deep"), ('{"\\ud800": 1}', "Unicode")],
    ids=range(2),
)
def test_outlandish_json_is_refused(site, body, words):
    headers = site.reader.bearer | {"Content-Type": "application/json"}
    status, message = refusal(site.client.post("/api/v1/calc/wall", content=body, headers=headers))
    assert status == 400 and words in message


def test_the_queue_has_an_end_and_all_heavy_work_stands_in_it(start):
    site, go_on = start("full"), threading.Event()
    waiting = [site.service.analyse(place, go_on.wait) for place in range(cache.MOST_UNFINISHED)]
    try:
        for url in ("rates", "report?kind=mills", "export/welds"):
            assert site.reader.api(url).json()["error"]["code"] == "overloaded"
        assert site.reader.api("calc/wall", "POST", json={}).status_code == 503
        assert site.reader.post("/calc/wall", case=example("wall")).status_code == 503
        for url in ("/failures", "/segments.pdf", "/records/welds.xlsx"):
            assert site.reader.get(url).status_code == 503
        assert site.reader.get("/records/welds").status_code == 200
    finally:
        go_on.set()
    assert all(future.result() for future in waiting) and site.reader.api("rates").status_code == 200


def test_one_user_has_four_jobs_at_a_time(start, monkeypatch):
    site, go_on = start(), threading.Event()
    monkeypatch.setattr("reldb.web.pages.archive.verify_issued", lambda *_, **__: go_on.wait())
    asked = [site.client.post("/reports/1/verify", headers=site.reports_only.bearer) for _ in range(5)]
    go_on.set()
    assert [answer.status_code for answer in asked] == [303] * 4 + [429]


def test_only_an_editor_may_send_as_much_as_a_load(site, monkeypatch):
    monkeypatch.setattr(context, "_LARGEST_COPY_MB", 1)
    copy = {"file": ("a.pdf", b"x" * 1_100_000)}
    assert [user.post("/reports/match", copy).status_code for user in (site.reports_only, site.editor)] == [
        413,
        200,
    ]
