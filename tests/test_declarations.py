"""What every declaration gives: help, examples that run, schemas, completion, and shells that know no analysis."""

import doctest
import inspect
import json
import os
import pydoc
import re
import shutil
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest

import reldb
from reldb.declaration import declarations
from reldb.declaration.schemas import Schemas, result_classes
from reldb.demo.run import run_demo
from reldb.results import Result

ROOT = Path(__file__).parents[1]
DECLARED = declarations(reldb.Database)


@pytest.fixture(scope="module")
def demo_folder(tmp_path_factory):
    return run_demo(tmp_path_factory.mktemp("examples") / "reldb-demo").folder


@pytest.mark.parametrize("name", DECLARED)
def test_help_describes_every_parameter(name):
    method = getattr(reldb.Database(), name)
    shown = pydoc.render_doc(method, renderer=pydoc.plaintext)
    for parameter in inspect.signature(method).parameters.values():
        if parameter.kind is not parameter.VAR_KEYWORD:
            assert re.search(rf"^ +{parameter.name}( \(--[a-z-]+\))?\n +\S+ ", shown, re.M), parameter.name
    assert "Annotated" not in shown


@pytest.mark.parametrize("name", DECLARED)
def test_an_example_runs_and_its_result_fits_the_schema(name, demo_folder, tmp_path, monkeypatch):
    shutil.copytree(demo_folder, tmp_path / "reldb-demo")
    monkeypatch.chdir(tmp_path)
    db, results = reldb.Database("reldb-demo/reldb.duckdb"), []
    method = getattr(db, name)
    setattr(db, name, lambda *given, **named: results.append(method(*given, **named)) or results[-1])
    run_examples(method, db=db)

    schemas = Schemas("#/$defs/")
    schema = schemas.any_of(result_classes(DECLARED[name])) | {"$defs": schemas.named}
    assert results and isinstance(results[0], Result)
    jsonschema.validate(json.loads(json.dumps(results[0].to_dict())), schema)
    with pytest.raises(jsonschema.ValidationError):
        jsonschema.validate({"warnings": []}, schema)


def test_the_example_of_the_database_runs(demo_folder, monkeypatch):
    monkeypatch.chdir(demo_folder.parent)
    run_examples(reldb.Database, reldb=reldb)


def run_examples(documented, **names):
    examples = doctest.DocTestParser().get_doctest(documented.__doc__, names, documented.__name__, None, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda db: db.cycles("A", max_gap_h=0), "--max-gap is 0. Give a number that is over 0, in hours."),
        (lambda db: db.pof("A", wall_mm=float("inf")), "--wall is inf. Give a number that is over 0, in mm."),
        (
            lambda db: db.life(gamma=float("nan")),
            "--gamma is nan. Give a number that is at least 0.5 and under 1.",
        ),
        (
            lambda db: db.fit("a.b", quantiles=[0.5, 5]),
            "is 5. Give a number that is over 0 and under 1. 5 % is 0.05.",
        ),
        (lambda db: db.pof("A", load=None), "There is no --load None."),
        (lambda db: db.pof("A", seed=None), "--seed is —."),
        (lambda db: db.pof("A", load="daily"), "There is no --load 'daily'. Choose from: time, daily-peak"),
    ],
)
def test_a_value_outside_the_declared_limits_is_refused_before_any_work(db, call, message):
    with pytest.raises(reldb.ReldbError, match=re.escape(message)):
        call(db)


def test_a_refusal_is_in_the_chosen_language_but_english_beside_json(cli):
    words = ("cycles", "--segment", "A", "--max-gap", "-1.5", "--lang", "ru")
    assert cli(*words).stderr == "Ошибка: --max-gap: задано -1,5. Укажите число больше 0 (ч).\n"
    assert cli(*words, "--json").stderr.startswith("Error: --max-gap is -1.5.")


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("reldb cy", ["cycles"]),
        ("reldb calc we", ["weld-toe"]),
        ("reldb pof --max", ["--max-gap"]),
        ("reldb pof --load d", ["daily-peak"]),
        ("reldb ingest c", ["certificates", "curvature"]),
    ],
)
def test_the_shell_completes_commands_options_and_values(typed, offered):
    asking = {"_RELDB_COMPLETE": "complete_bash", "COMP_WORDS": typed, "COMP_CWORD": str(typed.count(" "))}
    done = subprocess.run(
        [sys.executable, "-m", "reldb"], env=os.environ | asking, capture_output=True, text=True
    )
    assert done.stdout.split() == offered


def test_the_shells_and_renderers_name_no_analysis():
    analyses = {declared.topic for declared in DECLARED.values() if declared.is_analysis}
    named = re.compile(rf"""(["'/]|\bdb\.|analyses\.)({"|".join(analyses)})\b(?![ -])""")
    files = [
        path
        for folder in ("cli", "web", "render")
        for path in (ROOT / "reldb" / folder).rglob("*")
        if path.suffix in (".py", ".html", ".js")
    ]
    assert len(files) > 50
    assert not [(path.name, found[0]) for path in files if (found := named.search(path.read_text("utf-8")))]
