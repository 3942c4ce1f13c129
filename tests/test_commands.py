"""What holds for every command."""

import re
import runpy
import subprocess
import sys
from pathlib import Path

import pytest
from typer.main import get_command

from reldb.cli.main import app

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
MANUAL = "\n".join(page.read_text("utf-8") for page in PAGES if page.parent.name != "reference")


def leaves(group, prefix=""):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from leaves(command, f"{prefix}{name} ")
        else:
            yield f"{prefix}{name}", command


COMMANDS = dict(leaves(get_command(app)))


@pytest.mark.parametrize("name", COMMANDS)
def test_a_command_has_json_an_example_and_a_place_in_the_manual(name):
    options = {
        option for parameter in COMMANDS[name].params for option in parameter.opts if option.startswith("--")
    }
    assert "--json" in options
    assert f"reldb {name}" in COMMANDS[name].help
    assert f"reldb {name}" in MANUAL
    assert all(parameter.help for parameter in COMMANDS[name].params)


def test_the_reference_is_what_the_declarations_give():
    pages = runpy.run_path(str(ROOT / "docs" / "reference" / "generate.py"))["pages"]()
    assert {f"{name.replace(' ', '-')}.md" for name in COMMANDS} <= pages.keys()
    written = {page.name: page.read_text("utf-8") for page in PAGES if page.parent.name == "reference"}
    assert written == pages, "run `make reference`"


def test_the_manual_links_to_every_page_and_to_no_missing_one():
    linked = {
        (page.parent / target).resolve()
        for page in PAGES
        for target in re.findall(r"\]\((?!https?:)([\w./-]+)(?:#[\w-]+)?\)", page.read_text("utf-8"))
    }
    assert not [path for path in linked if not path.exists()]
    assert {page.resolve() for page in PAGES[1:]} <= linked


def test_starting_up_imports_nothing_heavy():
    probe = "import sys, reldb.cli.main; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", probe], capture_output=True, text=True, check=True
    ).stdout.split()
    assert not {"duckdb", "numpy", "pandas", "scipy", "matplotlib", "reportlab", "pydantic", "fastapi"} & set(
        loaded
    )


def test_wrong_usage_exits_2(cli):
    assert cli("status", "--nonsense").exit_code == 2


def test_a_fault_of_our_own_shows_no_traceback(monkeypatch):
    broken = "import reldb; reldb.Database.__init__ = lambda *_: 1 / 0; import reldb.__main__"
    for debug in ("", "1"):
        monkeypatch.setenv("RELDB_DEBUG", debug)
        done = subprocess.run([sys.executable, "-c", broken, "status"], capture_output=True, text=True)
        assert (done.returncode, "Traceback" in done.stderr) == (1, bool(debug))
        assert "ZeroDivisionError" in done.stderr
