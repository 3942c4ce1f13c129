"""`reldb demo` and `reldb serve`, the two commands that have no declaration."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from reldb.cli.command import show
from reldb.database import Database
from reldb.declaration import Arguments
from reldb.results import Result


def serve(
    db: Database,
    lang: str,
    as_json: bool,
    port: Annotated[int, typer.Option(min=0, max=65535, metavar="N", help="0 takes any free port.")] = 8000,
    host: Annotated[
        str, typer.Option(metavar="ADDRESS", help="Where to listen. 0.0.0.0 lets other computers in.")
    ] = "127.0.0.1",
    url: Annotated[
        str | None,
        typer.Option("--url", metavar="URL", help="The address that users open, as behind a TLS proxy."),
    ] = None,
    max_upload: Annotated[int, typer.Option(min=1, metavar="MB", help="The largest upload.")] = 500,
) -> None:
    """Share the database with a team: web pages, and a JSON API under /api/v1/.

    The first start prints a sign-in link. `reldb token add` makes one for each colleague.

    \b
    Examples:
      reldb serve
      reldb serve --port 8000 --url https://reldb.example.com
    """
    from reldb.web.server import run_service

    def announce(result: Result) -> None:
        show(result, lang=lang, as_json=as_json)
        sys.stdout.flush()

    run_service(db.path, Arguments(**locals()), announce)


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
