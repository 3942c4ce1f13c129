"""Commands: `serve` and `token`."""

import sys
from typing import Annotated, Literal

import typer

from reldb.cli.command import command, show
from reldb.database import Database
from reldb.results import Result

app = typer.Typer()
token = typer.Typer(no_args_is_help=True)
app.add_typer(token, name="token", help="Give, list and revoke access to the web service.")

Holder = Annotated[str, typer.Argument(metavar="NAME", help="Who holds the token.")]


@command(app)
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

    run_service(
        db.path, host=host, port=port, url=url, max_upload_mb=max_upload, lang=lang, announce=announce
    )


@command(token, "add")
def add_token(
    db: Database,
    name: Holder,
    role: Annotated[
        Literal["editor", "reader", "reports-only"],
        typer.Option(help="An editor loads, undoes and issues; reports-only sees the archive alone."),
    ] = "reader",
) -> Result:
    """Make a token, and print its sign-in link. It is shown only once.

    \b
    Example:
      reldb token add "Olena Koval" --role editor
    """
    from reldb.manage.tokens.compute import new_token

    return new_token(db.path, name, role)


@command(token, "list")
def list_tokens(db: Database) -> Result:
    """List who has access, and whose was revoked.

    \b
    Example:
      reldb token list
    """
    from reldb.manage.tokens.compute import tokens

    return tokens(db.path)


@command(token, "revoke")
def revoke_token(db: Database, name: Holder) -> Result:
    """End a token's access at once, also in a running service.

    \b
    Example:
      reldb token revoke "Olena Koval"
    """
    from reldb.manage.tokens.compute import tokens
    from reldb.store.service.tokens import revoke_token

    revoke_token(db.path, name)
    return tokens(db.path)
