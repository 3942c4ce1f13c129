"""A page names the fields of its form, where the terminal names options."""

import html
import re

import pytest

from reldb.resources import load_toml
from reldb.web.forms.controls import _label
from reldb.web.forms.labels import PageLanguage
from reldb.web.forms.topics import TOPICS
from reldb.wording import LANGUAGES

ANALYSES = ("compare", "cycles", "fit", "life", "pof", "rates", "samples", "survival")
OPTION = r"(?<!\w)--[a-z]"


def sentences(topics, code):
    return [
        entry[code] for topic in topics for entry in load_toml("reports", f"wording/{topic}.toml").values()
    ]


@pytest.mark.parametrize("code", LANGUAGES)
def test_no_sentence_of_a_page_names_an_option(code):
    written = [text for text in sentences((*ANALYSES, "read"), code) if re.search(OPTION, text)]
    assert len(written) > 30
    assert not [text for text in map(PageLanguage(code).with_labels, written) if re.search(OPTION, text)]


@pytest.mark.parametrize("analysis", [name for name in ANALYSES if name != "samples"])
def test_a_field_that_a_warning_names_is_in_the_form(analysis):
    say = PageLanguage()
    controls = [control for topic in TOPICS if topic.analysis == analysis for control in topic.controls]
    for text in sentences([analysis], "en"):
        named = set(re.findall("“([^:”]+)", say.with_labels(text))) - set(re.findall("“([^:”]+)", text))
        labels = {_label(control.worded_as or control.name, say) for control in controls}
        assert named - {say("web.tab.rates"), say("web.preview.set")} <= labels, text


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        ("Give --from and --to.", "Give “From” and “To”."),
        ("Use --where grade=NAME, or --by register.", "Use “Grade”, or “Group by: Register”."),
        ("As in --unit yield_mpa=kgf/mm2.", "As in “Unit in the file: kgf/mm2”."),
        ("Give --map yield_mpa=''.", "Give “Field: (kept as text)”."),
        ("Run `reldb fit --by heat` on A--to, with --db.", "Run `reldb fit --by heat` on A--to, with --db."),
    ],
)
def test_an_option_becomes_its_label(written, shown):
    assert PageLanguage().with_labels(written) == shown


def test_users_text_is_not_taken_for_an_option():
    assert "--from" in PageLanguage()("ingest.unmapped", headers=["--from"])


def test_pages_name_fields_and_the_api_names_options(site):
    assert "with “From” and “To”" in html.unescape(site.reader.get("/failures").text)
    assert "“From” 'soon'" in html.unescape(site.reader.get("/failures?from=soon").text)
    assert "--from and --to" in site.reader.api("rates").text


def test_an_upload_names_no_option(start):
    site = start()
    refused = site.editor.upload("certificates", "certificate,manufacturer,Yield,zz\n1,A,42,x\n2,A,bad,y")
    preview = site.editor.submit(refused, "check", **{"unit.2": "kgf/mm2"})
    loaded = site.editor.submit(preview, "load", skip_bad="on")
    assert "1 added" in loaded.text
    assert not [page.text for page in (refused, preview, loaded) if re.search(OPTION, page.text)]


def test_a_rare_option_is_folded_away_until_it_has_a_value(site):
    def is_folded(url):
        return 'name="elements"' in site.reader.get(url).text.partition("More options")[2]

    assert is_folded("/segments/life?segment=A-1") and not is_folded("/segments/life?segment=A-1&elements=50")
