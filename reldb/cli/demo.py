"""`reldb demo`."""

from pathlib import Path
from typing import Annotated

import typer

from reldb.results import Result


def demo(
    lang: str,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where its files go.")] = Path("reldb-demo"),
) -> Result:
    """Try reldb on a synthetic operator: source files, a database, findings and three PDF reports.

    Everything goes into DIR. Your own files and database are never touched.

    \b
    Example:
      reldb demo
    """
    from rich.console import Console
    from rich.text import Text

    from reldb.demo.run import run_demo

    with Console(stderr=True).status("") as status:
        return run_demo(folder, lang=lang, on_step=lambda path: status.update(Text(path.name)))
