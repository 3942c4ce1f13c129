"""What the reports say, and how they are asked for."""

import hashlib
import re

import pytest
from PIL import Image
from pypdf import PdfReader

import reldb
from reldb.render.pdf import assembly
from reldb.store.settings import save_setting
from reldb.wording import Language

WORD = re.compile(r"(?<![\w-])[a-z]{3,}\b")
COMMANDS_AND_SYMBOLS = {"reldb", "verify", "json", "min", "max", "exp", "synthetic"}


@pytest.mark.usefixtures("undrawn")
def test_page_one_gives_garwoods_interval_and_the_sources_follow(db, acts, tmp_path, pages_of):
    # Three failures: 0.6187 to 8.767 in published tables, here over 100 km × 731 days = 200.1 km·years.
    written = db.report("failures", tmp_path / "r.pdf", **acts)
    pages = pages_of(written.output)
    assert "15 per 1000 km·year (95 % interval 3.1 to 44)" in pages[0]
    assert "2020-01-01 – 2021-12-31" in pages[0]
    for source in tmp_path.glob("*.csv"):
        assert f"{source.name} {hashlib.sha256(source.read_bytes()).hexdigest()}" in " ".join(pages)
    assert "t<tmin & $5" in pages[-1]
    assert written.pages == len(pages)


@pytest.mark.usefixtures("undrawn")
def test_the_attached_results_are_those_of_the_command(db, acts, tmp_path, record_of):
    record = record_of(db.report("failures", tmp_path / "r.pdf", **acts).output)
    assert record["results"]["rates"] == db.rates(start="2020", end="2021", by="cause").to_dict()
    assert [act["act"] for act in record["results"]["register"]["acts"]] == ["7", "8", "9"]


def test_another_database_of_the_same_files_gives_the_same_bytes(db, acts, tmp_path):
    other = reldb.Database(tmp_path / "other.duckdb")
    for kind in ("segments", "failures", "failures"):
        other.ingest(kind, *tmp_path.glob(f"{kind}-*.csv"))
    first = db.report("failures", tmp_path / "a.pdf", **acts)
    assert other.report("failures", tmp_path / "b.pdf", **acts).sha256 == first.sha256
    assert first.sha256 == hashlib.sha256(first.output.read_bytes()).hexdigest()


@pytest.mark.parametrize(
    ("target", "outcome"), [(50, "met"), (20, "undecided"), (10, "undecided"), (3, "not-met")]
)
@pytest.mark.usefixtures("undrawn")
def test_a_rate_is_judged_by_its_whole_interval(db, acts, tmp_path, target, outcome):
    assert (
        db.report("failures", tmp_path / "r.pdf", target_rate=target, **acts).verdicts[0].outcome == outcome
    )


@pytest.mark.usefixtures("undrawn")
def test_years_since_the_survey_do_not_count_towards_a_target(db, load, tmp_path):
    load("segments", [{"segment": "A", "length_km": 1, "commissioned": "2000-01-01"}])
    walls = {"segment": "A", "date": "2020-01-01", "nominal_mm": 10, "measured_mm": 9.9, "reject_mm": 5}
    load("thickness", [{**walls, "point": f"P{n}"} for n in range(6)])
    assert db.life("A").assigned_years == 10
    (verdict,) = db.report(
        "segment", tmp_path / "r.pdf", segment="A", target_years=5, date="2026-07-01"
    ).verdicts
    assert (verdict.value, verdict.outcome) == (3.5, "not-met")


@pytest.mark.parametrize(
    ("kind", "needs"),
    [
        ("failures", ["failures"]),
        ("mills", ["certificates"]),
        ("segment", ["welds", "pressure", "thickness"]),
    ],
)
@pytest.mark.usefixtures("undrawn")
def test_a_section_without_data_says_what_to_load(db, load, tmp_path, pages_of, kind, needs):
    load("segments", [{"segment": "A", "length_km": 1}])
    written = db.report(kind, tmp_path / "r.pdf", segment="A")
    assert all(f"reldb ingest {name}" in " ".join(pages_of(written.output)) for name in needs)
    assert "missing" in [warning.code for warning in written.warnings]


@pytest.mark.usefixtures("undrawn")
def test_rejected_rows_are_on_page_one(db, acts, load, tmp_path, pages_of):
    load("failures", "act,date,segment\n10,2021-06-01,A\n11,never,A\n", skip_bad=True)
    assert (
        "1 row of the source files was rejected"
        in pages_of(db.report("failures", tmp_path / "r.pdf", **acts).output)[0]
    )


@pytest.mark.parametrize(
    ("words", "says"),
    [
        (["segment"], "--segment NAME"),
        (["segment", "--segment", "B"], "no segment 'B'"),
        (["mills", "--segment", "B"], "no segment 'B'"),
        (["failures", "--where", "causes=corrosion"], "Did you mean 'cause'"),
        (["failures", "--target-q", "1e-5"], "--target-q does not apply"),
        (["failures", "--target-rate", "nan"], "--target-rate is nan"),
        (["mills", "--target-q", "0.9999"], "--target-q"),
        (["failures", "--date", "soon"], "--date"),
        (["failures", "--logo", "segments-1.csv"], "PNG or JPEG"),
        (["failures", "--output", "segments-1.csv"], "end the name in .pdf"),
        (["failures", "--output", "nowhere/r.pdf"], "no folder"),
    ],
)
def test_refusals_name_their_option_and_write_nothing(cli, acts, tmp_path, words, says):
    done = cli("report", "--output", "r.pdf", *words)
    assert (done.exit_code, says in done.stderr) == (1, True), done.stderr
    assert not list(tmp_path.glob("*.pdf"))


@pytest.mark.parametrize(
    ("options", "english", "russian", "ukrainian"),
    [
        ({"seed": 1}, "only to `report mills` and `report segment`.", "mills` и `report", "mills` і `report"),
        ({"case": {"side": "lower"}}, "A case file does not apply", "Файл расчёта", "Файл розрахунку"),
        ({"number": 61 * "7"}, "It should have at most 60 characters.", "60 символов", "60 символів"),
        ({"segment": 5}, "--segment cannot be 5.", "значение 5 недопустимо", "значення 5 неприпустиме"),
        ({"logo": "absent.png"}, "--logo absent.png: there is no", "такого файла нет", "такого файлу немає"),
    ],
)
def test_refusals_are_in_three_languages(db, acts, tmp_path, options, english, russian, ukrainian):
    with pytest.raises(reldb.ReldbError) as refused:
        db.report("failures", tmp_path / "r.pdf", **options)
    for code, words in {"en": english, "ru": russian, "uk": ukrainian}.items():
        assert words in Language(code).text(refused.value.text)


def test_a_stored_setting_has_the_limits_of_its_option(db, acts, tmp_path):
    save_setting(db.path, "report", {"target_rate": -1})
    for ask in (db.report_settings, lambda: db.report("failures", tmp_path / "r.pdf")):
        with pytest.raises(reldb.ReldbError, match="--target-rate is -1"):
            ask()
    assert db.report_settings(clear="target_rate").target_rate is None


def test_a_failed_run_leaves_the_earlier_report_alone(db, acts, tmp_path, monkeypatch):
    output = tmp_path / "r.pdf"
    output.write_bytes(b"earlier")
    monkeypatch.setattr(assembly, "figure_pages", lambda *_, **__: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        db.report("failures", output, **acts)
    assert [path.read_bytes() for path in tmp_path.glob("*.pdf")] == [b"earlier"]


def test_stored_settings_apply_until_overridden_or_cleared(cli, db, acts, tmp_path, pages_of):
    Image.new("RGB", (3000, 500), "navy").save(tmp_path / "logo.jpg")
    cli.json("report-settings", "--organisation", "Northern Gas", "--logo", "logo.jpg", "--target-q", "1e-5")
    db.report_settings(paper="letter", target_rate=50)
    (tmp_path / "logo.jpg").unlink()
    written = db.report("failures", tmp_path / "r.pdf", number="R-17", paper="a4", **acts)
    page = PdfReader(written.output).pages[0]
    assert (len(page.images), round(page.mediabox.width)) == (1, 595)
    assert "Northern Gas Report No. R-17" in pages_of(written.output)[0]
    assert [verdict.measure for verdict in written.verdicts] == ["rate"]
    left = cli.json("report-settings", "--clear", "logo", "--clear", "target-rate")
    assert (left["logo"], left["target_rate"], left["paper"]) == (None, None, "letter")
    assert db.verify(written.output).reproduced


@pytest.mark.parametrize(("kind", "lang"), [("failures", "uk"), ("mills", "ru"), ("segment", "uk")])
def test_no_english_is_left_in_a_translated_report(synthetic_db, tmp_path, pages_of, record_of, kind, lang):
    written = synthetic_db.report(kind, tmp_path / "r.pdf", lang=lang, segment="MAIN-3")
    text = " ".join(pages_of(written.output))
    acts = record_of(written.output)["results"].get("register", {"acts": []})["acts"]
    for own in (*(act["description"] for act in acts), *(source.file for source in written.sources)):
        text = text.replace(own, "")
    assert "missing" not in [warning.code for warning in written.warnings]
    assert set(WORD.findall(text)) <= COMMANDS_AND_SYMBOLS


def test_two_hundred_mills_keep_page_one_to_a_page(db, load, tmp_path, pages_of):
    rows = [
        {
            "certificate": f"{n}-{k}",
            "manufacturer": f"Mill {n}x",
            "grade": "X52",
            "yield_mpa": 370 + n % 40 + 7 * k,
        }
        for n in range(200)
        for k in range(3)
    ]
    load("certificates", rows)
    pages = pages_of(db.report("mills", tmp_path / "r.pdf").output)
    assert "200 manufacturers" in pages[0]
    assert "Contents" in pages[1]
    assert len(set(re.findall(r"Mill \d+x", " ".join(pages)))) == 200
