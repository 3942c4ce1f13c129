"""Commands that manage the stored data: status, imports, undo, export, template, alias, sql and backup."""

import datetime as dt
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from reldb.declaration import Arguments, Base, Option, argument, command
from reldb.declaration.common import From, Kind, Lang, To, User, Where
from reldb.files import FilePath
from reldb.kinds import kind_named
from reldb.names import LOOSE_FIELDS
from reldb.selection import Selection
from reldb.wording import Language

if TYPE_CHECKING:
    from .result import (
        AliasResult,
        ExportResult,
        ImportsResult,
        SqlResult,
        StatusResult,
        UndoResult,
        WrittenFile,
    )


@command()
def status(db: Base) -> "StatusResult":
    """Show how many records of each kind are stored, and for which dates.

    $ reldb status --db lines.duckdb

    >>> db.status().counts["failures"]
    97
    """
    from .compute import status

    return status(db.path)


@command()
def imports(db: Base) -> "ImportsResult":
    """List the loaded files by number, the undone ones included.

    $ reldb imports

    >>> db.imports().imports[0].file
    'synthetic-segments.csv'
    """
    from .result import ImportsResult

    with db._reading() as store:
        return ImportsResult(imports=store.imports())


@command()
def undo(
    db: Base,
    import_id: Annotated[int, argument("NUMBER", "As `reldb imports` lists it.")],
    *,
    user: User = None,
) -> "UndoResult":
    """Take an import out again, restoring what it revised.

    $ reldb undo 3

    >>> db.undo(2).removed
    97
    """
    from .compute import undo

    return undo(db.path, import_id, user)


@command()
def export(
    db: Base,
    kind: Kind,
    output: Annotated[FilePath | None, Option("--output", "A .csv, .xlsx or .parquet file to write.")] = None,
    *,
    where: Where = None,
    start: From = None,
    end: To = None,
    history: Annotated[
        bool, Option("--history", "Every row of every import, old values too.", web=True)
    ] = False,
    rejected: Annotated[bool, Option("--rejected", "The rows that were skipped as bad.", web=True)] = False,
    limit: Annotated[int | None, Option("--limit", "At most this many rows.", ge=0, web=True)] = None,
    offset: Annotated[int, Option("--offset", "Start after this many rows.", ge=0, web=True)] = 0,
) -> "ExportResult":
    """Show records, or write them to a file.

    $ reldb export failures --where cause=corrosion --output corrosion.xlsx
    $ reldb export failures --where act=A-17 --history

    >>> db.export("segments", where={"segment": "MAIN-3"}).rows[0]["manufacturer"]
    'Cedarholm'
    """
    from .compute import export

    return export(db.path, kind, Selection.of(where, start, end), Arguments(**locals()))


@command()
def template(
    db: Base,
    kind: Kind,
    output: Annotated[
        FilePath | None, Option("--output", "The workbook to write. Default: KIND.xlsx.")
    ] = None,
    *,
    lang: Lang = "en",
) -> "WrittenFile":
    """Write a blank workbook to fill in. It needs no database.

    $ reldb template certificates --lang uk

    >>> db.template("certificates", lang="uk").output
    'certificates.xlsx'
    """
    from reldb.render.template import write_template

    from .result import WrittenFile

    path = Path(output or f"{kind}.xlsx")
    write_template(kind_named(kind), path, Language(lang))
    return WrittenFile.at(path)


@command()
def alias(
    db: Base,
    field: Annotated[str | None, argument("[FIELD]", f"One of {', '.join(LOOSE_FIELDS)}.")] = None,
    name: Annotated[str | None, argument("[NAME]", "A name as some records have it.")] = None,
    same_as: Annotated[str | None, argument("[SAME_AS]", "The name to count it as.")] = None,
    *,
    remove: Annotated[bool, Option("--remove", "Remove the name's alias.")] = False,
) -> "AliasResult":
    """Count two names as one in every analysis, or list the aliases.

    $ reldb alias manufacturer "USS" "U.S. Steel"

    >>> db.alias("manufacturer", "Cedarholm Works", "Cedarholm").aliases[0].same_as
    'Cedarholm'
    """
    from .compute import alias

    return alias(db.path, field, name, same_as, remove=remove)


@command()
def sql(
    db: Base, query: Annotated[str, argument("QUERY", "One SELECT. Each kind is a table.")]
) -> "SqlResult":
    """Run a read-only SQL query.

    It can change nothing, and can read no other file.

    $ reldb sql "SELECT cause, sum(cost) FROM failures GROUP BY cause"

    >>> db.sql("SELECT count(*) AS n FROM segments").rows
    ({'n': 12},)
    """
    from reldb.store.queries.user_sql import run_query

    from .result import SqlResult

    names, rows = run_query(db.path, query)
    records = tuple(dict(zip(names, row, strict=True)) for row in rows)
    return SqlResult(sql=query, columns=tuple(names), rows=records)


@command()
def backup(
    db: Base,
    output: Annotated[
        FilePath | None,
        Option(
            "--output", "The new file. Default: the database's name with the time.", "FILE", positional=True
        ),
    ] = None,
) -> "WrittenFile":
    """Copy the database to a new file, even while it is in use.

    $ reldb backup lines-2026.duckdb

    >>> db.backup("lines-2026.duckdb").output
    'lines-2026.duckdb'
    """
    from reldb.store.file.backups import copy_database

    from .result import WrittenFile

    path = Path(output or db.path.with_stem(f"{db.path.stem}-{dt.datetime.now():%Y%m%d-%H%M%S}"))
    copy_database(db.path, path)
    return WrittenFile.at(path)
