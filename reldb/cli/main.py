"""The `reldb` command."""

import atexit
import gc
import io
import os
import sys
from typing import Annotated

import typer

from reldb.cli.command import add_command
from reldb.cli.declared import add_declared, add_group
from reldb.cli.standalone import demo, serve
from reldb.database import Database
from reldb.declaration import declarations
from reldb.manage import tokens
from reldb.version import VERSION

app = typer.Typer(
    help="Statistics and reports for pipeline failures and material tests. Start with: reldb demo",
    no_args_is_help=True,
    # Plain help: rich's takes longer to import than the rest of a short command takes to run.
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)
add_command(app, "demo", demo)
for _name in declarations(Database):
    add_declared(app, getattr(Database, _name))
add_command(app, "serve", serve)
add_group(app, "token", tokens.__doc__ or "")
for _function in tokens.COMMANDS:
    add_declared(app, _function)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"reldb {VERSION}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # Searching the imported libraries for garbage, as they load and again at exit, is a quarter of a short command.
    gc.set_threshold(50_000)
    atexit.register(gc.freeze)
    for stream in (sys.stdout, sys.stderr):
        # Windows gives a pipe its legacy code page, which has no Cyrillic or no Greek.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        app(prog_name="reldb")
    except Exception as fault:
        if os.environ.get("RELDB_DEBUG"):
            raise
        sys.exit(
            f"Error: reldb met a fault of its own, and gives no result: {fault!r:.300}\n"
            "Please report it, with what the same command prints when RELDB_DEBUG=1 is set."
        )
