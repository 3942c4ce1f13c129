"""A report says which of the user's words its font cannot print."""

import pytest


@pytest.mark.parametrize(
    ("description", "organisation", "named"),
    [
        ("Свищ Ø5 мм, σ ≈ 300 МПа; ґрунт «é»", "Gaz-System Łódź", None),
        ("Leak at 宝鸡 station", None, "宝鸡"),
        ("Leak", "شركة", "شركة"),
        ("Leak", "한국가스 Ltd", "한국가스"),
    ],
)
def test_unprintable_words_are_named(db, load, tmp_path, description, organisation, named):
    load("failures", [{"act": "A1", "date": "2020-01-01", "description": description}])
    report = db.report("failures", tmp_path / "a.pdf", organisation=organisation)
    messages = [warning.message for warning in report.warnings if warning.code == "unprintable-text"]
    assert [f"cannot print {named}," in message for message in messages] == ([True] if named else [])
