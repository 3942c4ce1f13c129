"""The list of imports."""

import datetime as dt
import getpass
from dataclasses import dataclass, fields

from duckdb import DuckDBPyConnection


@dataclass(frozen=True)
class Import:
    """One loaded file, with the counts as they were then. Times are UTC."""

    import_id: int
    kind: str
    file: str
    sha256: str
    bytes: int
    loaded: dt.datetime
    loaded_by: str | None
    repeats: int | None
    summarised: bool
    added: int
    unchanged: int
    revised: int
    rejected: int
    undone: dt.datetime | None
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
