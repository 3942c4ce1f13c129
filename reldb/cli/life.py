"""Commands: life."""

import typer

app = typer.Typer()
