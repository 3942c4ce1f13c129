"""The list of imports."""

import datetime as dt
import getpass
from dataclasses import dataclass, fields
from typing import Annotated

from duckdb import DuckDBPyConnection


@dataclass(frozen=True)
class Import:
    """One loaded file, with its counts at the time of loading."""

    import_id: int
    kind: str
    file: str
    sha256: Annotated[str, "The file's checksum."]
    bytes: Annotated[int, "The file's size."]
    loaded: Annotated[dt.datetime, "When it was loaded, in UTC."]
    loaded_by: Annotated[str | None, "The login name, or the token's name on the web."]
    repeats: Annotated[int | None, "The earlier import of the same file, if this one only repeated it."]
    summarised: Annotated[bool, "Whether only daily summaries of its readings were stored."]
    added: Annotated[int, "New records."]
    unchanged: Annotated[int, "Records that were already stored with the same values."]
    revised: Annotated[int, "Stored records to which it gave new values."]
    rejected: Annotated[int, "Bad rows that were skipped."]
    undone: Annotated[dt.datetime | None, "When it was undone, in UTC. Null if it was not."]
    undone_by: str | None


def all_imports(connection: DuckDBPyConnection) -> tuple[Import, ...]:
    columns = ", ".join(field.name for field in fields(Import))
    rows = connection.execute(f"SELECT {columns} FROM imports ORDER BY import_id").fetchall()
    return tuple(Import(*row) for row in rows)


def now() -> dt.datetime:
    return dt.datetime.now(dt.UTC).replace(tzinfo=None, microsecond=0)


def login_name() -> str | None:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user can have no name
        return None
