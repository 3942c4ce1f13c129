"""Commands: structures."""

import typer

app = typer.Typer()
