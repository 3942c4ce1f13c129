"""A whole, consistent copy of the database."""

from pathlib import Path

from reldb.errors import ReldbError
from reldb.files import replacing
from reldb.store.file.opening import attach_new, reading_alone


def copy_database(database: Path, output: Path) -> None:
    """Table by table, since a copy of the bytes could miss what is still in the write-ahead log."""
    if output.exists():
        raise ReldbError(f"{output} already exists, and a backup never replaces a file. Choose another name.")
    with replacing(output) as draft:
        try:
            with reading_alone(database) as connection:
                attach_new(connection, draft, "backup")
                connection.execute("COPY FROM DATABASE reldb TO backup; CHECKPOINT backup")
        finally:
            draft.with_name(f"{draft.name}.wal").unlink(missing_ok=True)
