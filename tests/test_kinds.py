"""Kinds, fields and public registers are data: generic code names none, and a new one needs no Python."""

import ast
import shutil
import tomllib
from pathlib import Path

import pytest
from pytest import approx

from reldb.kinds import all_kinds
from reldb.read.public import profiles

ROOT = Path(__file__).resolve().parents[1]
GENERIC = ("read", "store", "manage", "web", "render")


def kind_tests(source):
    """The lines that compare with a kind's name, or list several kinds other than as a keyword argument."""

    def kinds_in(node):
        if isinstance(node, ast.Dict):
            return sum(map(kinds_in, node.keys))
        if isinstance(node, ast.Tuple | ast.List | ast.Set):
            return sum(map(kinds_in, node.elts))
        return isinstance(node, ast.Constant) and node.value in all_kinds()

    nodes = list(ast.walk(ast.parse(source)))
    arguments = {node.value for node in nodes if isinstance(node, ast.keyword)}
    lines = set()
    for node in nodes:
        if isinstance(node, ast.Compare):
            # Two areas of the site have the names of kinds.
            found = any(map(kinds_in, [node.left, *node.comparators])) and "area" not in ast.unparse(
                node.left
            )
        elif isinstance(node, ast.MatchValue):
            found = kinds_in(node.value)
        else:
            found = node not in arguments and kinds_in(node) > 1
        if found:
            lines.add(node.lineno)
    return sorted(lines)


@pytest.mark.parametrize(
    "source",
    [
        'kind.name != "pressure"',
        '(kind.name, name) == ("pressure", "pressure_mpa")',
        'BY_VALUE = ("certificates", "welds")',
        'YEARS = {"failures": "year(date)", "exposure": "year"}',
        'match kind:\n case "welds": pass',
    ],
)
def test_each_way_to_test_a_kinds_name_is_found(source):
    assert kind_tests(source)


def test_generic_code_tests_no_kinds_name():
    found = {
        path.relative_to(ROOT / "reldb").as_posix(): lines
        for folder in GENERIC
        for path in (ROOT / "reldb" / folder).rglob("*.py")
        if (lines := kind_tests(path.read_text("utf-8")))
    }
    assert found == {}


@pytest.mark.parametrize("kind", all_kinds().values(), ids=all_kinds())
def test_a_kinds_keys_name_its_own_fields(kind):
    named = {kind.dated_by, kind.numbered_by, kind.log_of, kind.counted_by}
    named.update(
        kind.identity, kind.filtered_by, kind.clustered_by, kind.censored_by, kind.alike_in, *kind.ordered
    )
    named.update(field.wording_in for field in kind.fields.values())
    assert named - {None} <= kind.fields.keys()
    assert kind.matched_by in ("identity", "values")
    assert "segment" in kind.fields or not kind.per_segment


PROFILE = """
kind = "failures"
dates = "dmy"
has = ["EVENT REF", "EVENT DAY", "LICENSEE"]
keep = []

[fields]
act = { from = ["EVENT REF"] }
date = { from = ["EVENT DAY"] }
"""


@pytest.fixture
def profile_folder(tmp_path, monkeypatch):
    """A copy of ingest/profiles, which the reader uses in its place."""
    folder = shutil.copytree(ROOT / "ingest" / "profiles", tmp_path / "profiles")
    monkeypatch.setattr(profiles, "files", lambda _: tmp_path)
    monkeypatch.setattr(
        profiles, "load_toml", lambda _, name: tomllib.loads((tmp_path / name).read_text("utf-8"))
    )
    profiles.all_profiles.cache_clear()
    yield folder
    profiles.all_profiles.cache_clear()


@pytest.mark.parametrize(("line", "register"), [("", "regulator"), ('register = { value = "aer" }', "aer")])
def test_a_new_public_profiles_acts_leave_the_own_rate_unchanged(db, load, profile_folder, line, register):
    (profile_folder / "regulator.toml").write_text(PROFILE + line)
    load("exposure", "year,length_km\n2020,500\n")
    load("failures", "act,date\nA1,2020-03-01\nA2,2020-09-01\n")
    assert db.rates().total.rate == approx(4.0)

    events = [{"Event ref": f"E{n}", "Event day": "15/06/2020", "Licensee": "Other"} for n in range(20)]
    assert load("failures", events).files[0].profile == "regulator"
    assert db.export("failures", where={"register": register}).matched == 20
    assert db.rates().total.rate == approx(4.0)


@pytest.mark.parametrize(
    ("register", "publisher"),
    [
        ("phmsa-liquid", "phmsa"),
        ("phmsa-something", "phmsa"),
        ("PHMSA", "phmsa"),
        ("CER 2020", "cer"),
        ("certified", None),
        ("phmsa_copy", None),
        ("not phmsa", None),
        ("own", None),
    ],
)
def test_a_register_named_after_a_publisher_is_public(register, publisher):
    assert profiles.publisher_of(register) == publisher


def test_every_profile_names_its_register_with_a_constant():
    registers = [profile["fields"]["register"] for profile in profiles.all_profiles() if "kind" in profile]
    assert registers and all(spec.keys() == {"value"} for spec in registers)
