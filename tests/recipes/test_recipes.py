"""The recipes of docs/extending.md, applied to a copy of the project."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"^`([\w/.-]+)`\n\n```\w+\n(.*?)^```", re.MULTILINE | re.DOTALL)


def test_the_recipes_work(tmp_path):
    # As in a wheel, the data folders are inside the package.
    package = shutil.copytree(ROOT / "reldb", tmp_path / "reldb")
    for folder in ("schemas", "ingest", "reports"):
        shutil.copytree(ROOT / folder, package / folder)
    for name, content in BLOCK.findall((ROOT / "docs" / "extending.md").read_text("utf-8")):
        number = len(list(package.glob("schemas/migrations/*.sql"))) + 1
        path = package / name.removeprefix("reldb/").replace("NNNN", f"{number:04}")
        if name == "reldb/database.py":
            imported, *_, content = content.splitlines()
            path.write_text(f"{imported}\n{path.read_text('utf-8')}", "utf-8")
        else:
            assert path.suffix != ".py" or not path.exists(), "no other Python is to change"
        path.parent.mkdir(exist_ok=True)
        with path.open("a", encoding="utf-8") as file:
            file.write(f"\n{content}")

    checks = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        Path(__file__).with_name("checks.py"),
    ]
    environment = os.environ | {"PYTHONPATH": str(tmp_path)}
    done = subprocess.run(
        checks, cwd=tmp_path, env=environment, capture_output=True, encoding="utf-8", errors="replace"
    )
    assert done.returncode == 0, done.stdout + done.stderr
