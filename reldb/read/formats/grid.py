"""A source as rows of text: its first rows for Python to inspect, and all of them for DuckDB to scan."""

import csv
import glob
import tempfile
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Literal

import duckdb

from reldb.read.formats import limits
from reldb.read.values.cells import LINE_BREAK, clean, literal
from reldb.results import Notice

# What DuckDB raises for rows that only a thorough (single-threaded, fully checked) scan can read.
SCAN_ERRORS = (duckdb.InvalidInputException, duckdb.NotImplementedException)
HEAD_ROWS = limits.HEADER_ROWS + limits.SAMPLE_ROWS


@dataclass(kw_only=True)
class Grid(ABC):
    format: str
    scratch: Path
    sheet: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    epoch: Literal[1900, 1904] | None = None
    warnings: list[Notice] = field(default_factory=list)
    # The numbers of rows that may be two rows, joined by stray quotes.
    suspect_rows: set[int] = field(default_factory=set)
    # Parquet keeps its header apart from its rows, and has types of its own.
    rows_before_relation: int = 0
    types: Sequence[str] = ()

    @abstractmethod
    def rows(self) -> Iterator[list[str]]:
        """Every row, blank ones too, so that the nth is the one that a spreadsheet numbers n."""

    @abstractmethod
    def relation(self, *, thorough: bool = False) -> str:
        """SQL for the same rows, with columns c0 to c{width}. The last holds whatever overflows a row."""

    @cached_property
    def head(self) -> list[list[str]]:
        """The first rows, all of one length."""
        width = max(map(len, self.ragged_head), default=0)
        return [row + [""] * (width - len(row)) for row in self.ragged_head]

    @cached_property
    def ragged_head(self) -> list[list[str]]:
        rows: list[list[str]] = []
        cells = 0
        for row in self.rows():
            rows.append(row)
            cells += len(row)
            if len(rows) == HEAD_ROWS or (cells > limits.SAMPLE_CELLS and len(rows) > 2 * limits.HEADER_ROWS):
                break
        return rows

    @property
    def width(self) -> int:
        return len(self.head[0]) if self.head else 0

    def text(self, column: int) -> str:
        """SQL for a cell as text."""
        return f"c{column}"

    def type(self, column: int) -> str:
        return self.types[column] if self.types else "VARCHAR"

    def typed(self, column: int, cells: list[str]) -> list[str] | None:
        """Of a column's first cells, those that the file holds as text. None if it holds only numbers."""
        return cells if self.format in ("csv", "parquet") and self.type(column) == "VARCHAR" else None


@dataclass(kw_only=True)
class MemoryGrid(Grid):
    """Rows that Python already holds, such as a workbook's sheet."""

    cells: list[list[str]]

    def rows(self) -> Iterator[list[str]]:
        return iter(self.cells)

    @cached_property
    def _saved(self) -> Path:
        path = scratch_file(self.scratch)
        with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(one_line_each(self.cells, self.width))
        return path

    def relation(self, *, thorough: bool = False) -> str:
        return csv_relation(self._saved, ",", self.width, thorough=thorough)


def one_line_each(rows: Iterable[list[str]], width: int) -> Iterator[list[str]]:
    """Rows that DuckDB scans in parallel without dropping one: never blank, too long or broken in two."""
    for row in rows:
        cells = [*row[:width], *[""] * (width - len(row)), " ".join(filter(clean, row[width:]))]
        joined = "".join(cells)
        if "\n" in joined or "\r" in joined or "\0" in joined:
            cells = [LINE_BREAK.join(cell.replace("\0", "").splitlines()) for cell in cells]
        yield cells


def csv_relation(path: Path, delimiter: str, width: int, *, thorough: bool) -> str:
    """A very long line fails the first scan, and its cells are measured before the thorough one."""
    longest_line = 2 * limits.ROW_BYTES if thorough else limits.CELL_CHARACTERS
    columns = ", ".join(f"c{column}: 'VARCHAR'" for column in range(width + 1))
    return (
        f"read_csv({sql_path(path)}, columns = {{{columns}}}, delim = {literal(delimiter)}, quote = '\"', "
        "escape = '\"', header = false, auto_detect = false, null_padding = true, hive_partitioning = false, "
        f"compression = 'none', max_line_size = {longest_line}, parallel = {not thorough})"
    )


def sql_path(path: Path) -> str:
    return literal(glob.escape(str(path.resolve())))


def scratch_file(scratch: Path) -> Path:
    return Path(tempfile.mkdtemp(dir=scratch)) / "part"
