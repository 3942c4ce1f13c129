"""The commands that look after the data."""

from pathlib import Path
from typing import Annotated

import typer

from reldb.cli.command import FromOption, KindArgument, ToOption, WhereOption, command
from reldb.database import Database
from reldb.errors import ReldbError
from reldb.results import Result

app = typer.Typer()


@command(app)
def status(db: Database) -> Result:
    """Show what is stored.

    \b
    Example:
      reldb status --db lines.duckdb
    """
    return db.status()


@command(app)
def imports(db: Database) -> Result:
    """List the loaded files, by number.

    \b
    Example:
      reldb imports
    """
    return db.imports()


@command(app)
def undo(db: Database, number: Annotated[int, typer.Argument(help="As `reldb imports` lists it.")]) -> Result:
    """Take an import out again, restoring what it revised.

    \b
    Example:
      reldb undo 3
    """
    return db.undo(number)


@command(app)
def export(
    db: Database,
    kind: KindArgument,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A .csv, .xlsx or .parquet file.")
    ] = None,
    where: WhereOption = None,
    start: FromOption = None,
    end: ToOption = None,
    history: Annotated[
        bool, typer.Option("--history", help="Every row of every import, old values too.")
    ] = False,
    rejected: Annotated[bool, typer.Option("--rejected", help="The rows that --skip-bad left out.")] = False,
    limit: Annotated[int | None, typer.Option(metavar="N", help="At most this many rows.")] = None,
    offset: Annotated[int, typer.Option(metavar="N", help="Start after this many rows.")] = 0,
) -> Result:
    """Show records, or write them to a file.

    \b
    Examples:
      reldb export failures --where cause=corrosion --output corrosion.xlsx
      reldb export failures --where act=A-17 --history
    """
    return db.export(
        kind,
        output,
        where=where,
        start=start,
        end=end,
        history=history,
        rejected=rejected,
        limit=limit,
        offset=offset,
    )


@command(app)
def template(
    db: Database,
    lang: str,
    kind: KindArgument,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="By default KIND.xlsx.")] = None,
) -> Result:
    """Write a blank workbook to fill in.

    \b
    Example:
      reldb template certificates --lang uk
    """
    return db.template(kind, output, lang=lang)


@command(app)
def alias(
    db: Database,
    field: Annotated[str | None, typer.Argument(help="manufacturer, grade, operator or product.")] = None,
    name: Annotated[str | None, typer.Argument(help="A name as some records have it.")] = None,
    same_as: Annotated[str | None, typer.Argument(help="The name to count it as.")] = None,
    remove: Annotated[bool, typer.Option("--remove", help="Remove NAME's alias.")] = False,
) -> Result:
    """Count two names as one, or list the aliases.

    \b
    Example:
      reldb alias manufacturer "USS" "U.S. Steel"
    """
    return db.alias(field, name, same_as, remove=remove)


@command(app)
def sql(
    db: Database, query: Annotated[str, typer.Argument(help="One SELECT. Each kind is a table.")]
) -> Result:
    """Run a read-only SQL query.

    \b
    Example:
      reldb sql "SELECT cause, sum(cost) FROM failures GROUP BY cause"
    """
    return db.sql(query)


@command(app)
def backup(
    db: Database,
    file: Annotated[Path | None, typer.Argument(help="By default the database's name with the time.")] = None,
    output: Annotated[Path | None, typer.Option(metavar="FILE", help="The same as FILE.")] = None,
) -> Result:
    """Copy the database to a new file, even while it is in use.

    \b
    Example:
      reldb backup lines-2026.duckdb
    """
    if file and output:
        raise ReldbError("Name the backup once: as FILE or with --output.")
    return db.backup(file or output)
