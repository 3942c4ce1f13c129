"""Kinds, fields and public registers are data: generic code names none, and a new one needs no Python."""

import ast
import shutil
import tomllib
from pathlib import Path

import pytest
from pytest import approx

from reldb.kinds import all_kinds
from reldb.read.layout import headers
from reldb.read.public import profiles
from reldb.resources import load_toml
from reldb.store.file import migrations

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


COUPONS = """
identity = ["segment", "coupon"]
dated_by = "removed"
per_segment = true
ordered = [["installed", "removed"]]
filtered_by = ["coupon", "segment"]

[fields]
segment = { required = true }
coupon = { required = true, identifier = true }
installed = { type = "date" }
removed = { type = "date", required = true }
loss_mm = { type = "number", unit = "mm", plausible = [0, 20] }
"""
COUPON_TABLES = """
CREATE TABLE coupons_history (
    segment VARCHAR NOT NULL,
    coupon VARCHAR NOT NULL,
    installed DATE,
    removed DATE NOT NULL,
    loss_mm DOUBLE,
    extra VARCHAR,
    import_id INTEGER NOT NULL,
    source_row BIGINT NOT NULL,
    place BIGINT NOT NULL,
    record_key VARCHAR NOT NULL
);
CREATE TABLE coupons AS SELECT *, [import_id] AS import_ids FROM coupons_history;
"""
COUPON_HEADERS = 'loss_mm = { en = "metal loss", ru = "потеря металла", uk = "втрата металу" }'


@pytest.fixture
def extend(monkeypatch):
    """extend(table, name, entry, sql) adds an entry to a loaded TOML table, and a migration."""

    def clear_caches():
        all_kinds.cache_clear()
        headers._names.cache_clear()

    def add(table, name, entry, sql):
        steps = (*migrations.migrations(), sql)
        monkeypatch.setattr(migrations, "migrations", lambda: steps)
        monkeypatch.setitem(table, name, entry)
        clear_caches()

    yield add
    clear_caches()


def test_a_new_kind_is_loaded_revised_exported_and_undone(db, load, extend, monkeypatch, tmp_path):
    load("segments", "segment,length_km\nA,5\n")
    extend(load_toml("schemas", "kinds.toml")["kinds"], "coupons", tomllib.loads(COUPONS), COUPON_TABLES)
    monkeypatch.setitem(load_toml("ingest", "headers.toml"), "coupons", tomllib.loads(COUPON_HEADERS))

    def losses(**selection):
        return {row["coupon"]: row["loss_mm"] for row in db.export("coupons", **selection).rows}

    first = load(
        "coupons",
        "Segment,Coupon,Installed,Removed,Metal loss (in)\n"
        "A,C1,2019-01-01,2020-01-01,0.01\nB,C2,2022-01-01,2021-01-01,0.02\n",
    )
    assert {warning.code for warning in first.warnings} == {"contradiction", "unknown-segment"}
    assert losses() == approx({"C1": 0.254, "C2": 0.508})
    assert losses(start="2021") == approx({"C2": 0.508})
    assert "unknown-segment" in {warning.code for warning in db.status().warnings}

    second = load("coupons", "segment,coupon,removed,loss_mm\nA,C1,2020-01-01,0.3\nA,C3,2020-01-01,0.1\n")
    assert (second.added, second.revised) == (1, 1)
    assert losses() == approx({"C1": 0.3, "C2": 0.508, "C3": 0.1})

    db.export("coupons", tmp_path / "coupons.xlsx")
    assert db.ingest("coupons", tmp_path / "coupons.xlsx", dry_run=True).unchanged == 3

    db.undo(second.files[0].import_id)
    assert losses() == approx({"C1": 0.254, "C2": 0.508})


def test_a_new_field_is_loaded_and_leaves_stored_records_matched(db, load, extend):
    load("welds", "weld,length_mm\nW1,5\n")
    extend(
        load_toml("schemas", "kinds.toml")["kinds"]["welds"]["fields"],
        "welder",
        {},
        "ALTER TABLE welds_history ADD COLUMN welder VARCHAR; ALTER TABLE welds ADD COLUMN welder VARCHAR",
    )
    again = load("welds", "weld,length_mm,welder\nW1,5,\nW2,7,K-12\n")
    assert (again.added, again.unchanged) == (1, 1)
    assert [row["welder"] for row in db.export("welds").rows] == [None, "K-12"]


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
