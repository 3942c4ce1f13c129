"""Reports of calculations, which need no database unless the case draws on one."""

import re
import tomllib
from hashlib import sha256

import pytest

from reldb import ReldbError
from reldb.analyses.calc import CALCULATIONS, calc
from reldb.declaration import declaration_of
from reldb.render.blocks import Formula, blocks_of
from reldb.wording import Language

example = declaration_of(calc).example_case

pytestmark = pytest.mark.usefixtures("undrawn")


@pytest.mark.parametrize("name", CALCULATIONS)
def test_each_example_is_reported_with_its_working_and_verified_without_its_file(
    cli, db, tmp_path, pages_of, name
):
    (case := tmp_path / "case.toml").write_text(example(name), encoding="utf-8")
    found = db.calc(name, case)
    written = cli.json("report", "calculation", name, case, "--output", "r.pdf")
    text = "".join("".join(pages_of(tmp_path / "r.pdf")).split())
    working = [block for block in blocks_of(found, Language()) if isinstance(block, Formula)]
    assert working
    unbracketed = re.sub("[()]", "", text)  # a raised exponent needs neither a caret nor brackets
    assert all(re.sub(r"[\s^()]", "", formula.filled) in unbracketed for formula in working)
    assert "^" not in text
    assert f"case.toml{sha256(case.read_bytes()).hexdigest()}" in text
    assert [verdict["outcome"] for verdict in written["verdicts"]] == [found.verdict]
    case.unlink()
    assert cli.json("verify", "r.pdf")["reproduced"]
    assert not db.path.exists()


def test_a_case_that_draws_on_records_lists_their_files_and_follows_them(db, load, tmp_path):
    def certificates(numbers):
        return [{"certificate": n, "manufacturer": "M", "yield_mpa": 380 + 7 * n % 60} for n in numbers]

    case = tomllib.loads(example("soil")) | {"yield_strength": {"from": "certificates.yield_mpa"}}
    with pytest.raises(ReldbError, match="no database"):
        db.report("calculation", tmp_path / "r.pdf", case=case)
    load("certificates", certificates(range(30)))
    written = db.report("calculation", tmp_path / "r.pdf", case=case)
    assert [source.file for source in written.sources] == ["certificates-1.csv"]
    load("certificates", certificates(range(30, 35)))
    checked = db.verify(written.output)
    assert (checked.reproduced, checked.imports_since[0].file) == (False, "certificates-2.csv")


def test_a_route_lists_each_section_file_that_it_names_once(db, tmp_path):
    (tmp_path / "weld.toml").write_text(example("section"), encoding="utf-8")
    part = '[[part]]\nlength = "1 km"\ncorrelation_length = "0.1 km"\nsection = "weld.toml"\n'
    (tmp_path / "route.toml").write_text("target_reliability = 0.9\n" + 2 * part)
    written = db.report("calculation", tmp_path / "r.pdf", case=tmp_path / "route.toml")
    assert [(source.kind, source.file) for source in written.sources] == [
        ("case", "route.toml"),
        ("case", "weld.toml"),
    ]
