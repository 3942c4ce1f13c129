"""A whole, consistent copy of the database."""

from pathlib import Path

from reldb.errors import ReldbError
from reldb.files import replacing
from reldb.store.file.opening import attach_new, reading_exclusively, remove_wal


def copy_database(database: Path, output: Path) -> None:
    """Copy table by table: a copy of the bytes could miss what is still in the write-ahead log."""
    if output.exists():
        raise ReldbError("store.backup-exists", path=output)
    with replacing(output) as draft:
        try:
            with reading_exclusively(database) as connection:
                attach_new(connection, draft, "backup")
                connection.execute("COPY FROM DATABASE reldb TO backup; CHECKPOINT backup")
        finally:
            remove_wal(draft)
