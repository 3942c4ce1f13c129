"""Detecting a file's format from its content, then its sheet or delimiter from its header."""

import gzip
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from duckdb import DuckDBPyConnection

from reldb.errors import ReldbError
from reldb.read.formats import limits
from reldb.read.formats.delimited import delimited_grids
from reldb.read.formats.grid import Grid, scratch_file
from reldb.read.formats.parquet import parquet_grid
from reldb.read.formats.workbook import workbook_grids
from reldb.read.layout.header_row import Score, Table, find_header
from reldb.read.staging import ReadOptions
from reldb.wording import text


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Prefix each refusal with the file's path."""
    try:
        yield
    except ReldbError as refusal:
        raise type(refusal)(text("read-file.about", path=path, reason=refusal.text)) from None
    except (FileNotFoundError, PermissionError, IsADirectoryError) as error:
        raise ReldbError("read-file.cannot-open", path=path, reason=error.strerror) from None


def unpacked(path: Path, scratch: Path) -> Path:
    if not _start(path).startswith(b"\x1f\x8b"):
        return path
    copy = scratch_file(scratch)
    most = max(limits.UNPACKED_GZIP_BYTES, limits.GZIP_RATIO * path.stat().st_size)
    try:
        with gzip.open(path) as packed, copy.open("wb") as file:
            while file.write(packed.read(1 << 20)):
                if file.tell() > most:
                    raise ReldbError("read-file.large-gzip", limit=most)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise ReldbError("read-file.damaged-gzip") from None
    return copy


def open_grids(connection: DuckDBPyConnection, path: Path, options: ReadOptions, scratch: Path) -> list[Grid]:
    """A workbook's sheets, or the ways in which a text file may be split."""
    start = _start(path)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0")):
        return workbook_grids(path, options.sheet, scratch)
    if start.startswith(b"PAR1"):
        return [parquet_grid(connection, path, scratch)]
    if start.startswith(b"%PDF"):
        raise ReldbError("read-file.pdf")
    return delimited_grids(path, options.encoding, scratch)


def find_tables(grids: list[Grid], score: Score) -> list[Table]:
    """The table of each grid that has one, the likeliest first."""
    tables = [table for grid in grids if (table := find_header(grid, score))]
    if not tables:
        raise ReldbError("read-file.empty")
    if grids[0].sheet is None:
        return sorted(tables, key=lambda table: table.fitness, reverse=True)[:1]
    # A sheet with rows beats an empty one, unless it matches only a few words, as a template's guide does.
    enough = min(max(table.score for table in tables) / 2, 3.0)
    return sorted(
        tables, key=lambda table: (table.has_rows and table.score >= enough, table.score), reverse=True
    )


def _start(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(8)
