"""Commands: rates."""

import typer

app = typer.Typer()
