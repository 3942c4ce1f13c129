"""Delimited text. DuckDB scans a plain file in place, and a normalised copy of any other.

Plain means UTF-8 with one kind of line end, no blank lines, and quotes only around whole cells on one line.
DuckDB drops blank lines and guesses at stray quotes, which would shift row numbers and lose records.
"""

import codecs
import csv
import io
import re
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

import numpy as np

from reldb.errors import ReldbError
from reldb.read.formats import limits
from reldb.read.formats.encoding import detect_encoding
from reldb.read.formats.grid import Grid, csv_relation, one_line_each, scratch_file
from reldb.read.values.units import find_unit
from reldb.results import notice

_DELIMITERS = "\t;|,"
# Larger blocks do not fit the CPU cache, and each one costs page faults.
_FIRST_BLOCK, _BLOCK = 1 << 14, 1 << 17
_LINE_END = re.compile(r"\r\n|\r|\n")
_MOST_LINES_IN_A_ROW = 1000


def delimited_grids(path: Path, encoding: str | None, scratch: Path) -> list[Grid]:
    """The file as each likely delimiter would split it."""
    encoding, word_to_check = detect_encoding(path, encoding)
    start = next(_blocks(path, encoding), b"").decode().lstrip("\ufeff")
    if re.match(r"\s*<(\?xml|!doctype|html|table)", start, re.IGNORECASE):
        raise ReldbError("read-file.web-page")
    declared = re.match(r'"?sep=([\t -!#-~])', start, re.IGNORECASE)
    # The semicolon is always tried, so that a file of one column can keep its decimal commas.
    delimiters = declared[1] if declared else [mark for mark in _DELIMITERS if mark in start or mark == ";"]
    if not declared and _is_one_column(start):
        delimiters = ";"
    warnings = (
        [notice("read.encoding-guessed", encoding=encoding, word=word_to_check)] if word_to_check else []
    )
    return [
        DelimitedGrid(
            format="csv", scratch=scratch, encoding=encoding, delimiter=mark, warnings=warnings, path=path
        )
        for mark in delimiters
    ]


def _is_one_column(start: str) -> bool:
    """Whether the file is one column with commas in it, such as `Толщина, мм` over `7,9`."""
    found = re.fullmatch(r"[^,;\t\n]+, ([^,;\t\n]+)\n(?:\s*+-?\d++(?:[.,]\d++)?+)++\s*", start)
    return bool(found and find_unit(found[1]))


@dataclass(kw_only=True)
class DelimitedGrid(Grid):
    path: Path
    encoding: str = field()
    delimiter: str = field()

    def rows(self) -> Iterator[list[str]]:
        blocks = _blocks(self.path, self.encoding)
        splitter = _Splitter(blocks, self.delimiter, self.suspect_rows)
        for block in blocks:
            yield from splitter.rows(block)

    def relation(self, *, thorough: bool = False) -> str:
        path = self._normalised_copy(thorough=True) if thorough else self._scannable
        return csv_relation(path, self.delimiter, self.width, thorough=thorough)

    @cached_property
    def _line_end(self) -> bytes:
        return b"\r\n" if b"\r\n" in next(_blocks(self.path, self.encoding), b"") else b"\n"

    @cached_property
    def _scannable(self) -> Path:
        if self.encoding == "utf-8" and all(map(self._is_plain, _blocks(self.path, self.encoding))):
            return self.path
        return self._normalised_copy(thorough=False)

    def _normalised_copy(self, *, thorough: bool) -> Path:
        copy = scratch_file(self.scratch)
        blocks = _blocks(self.path, self.encoding)
        splitter = _Splitter(blocks, self.delimiter, self.suspect_rows)
        with copy.open("wb") as file:
            for block in blocks:
                if not thorough and (plain := self._made_plain(block)):
                    file.write(plain)
                    splitter.skip(plain)
                    continue
                buffer = io.StringIO()
                writer = csv.writer(buffer, delimiter=self.delimiter, lineterminator=self._line_end.decode())
                writer.writerows(one_line_each(splitter.rows(block, measure=thorough), self.width))
                file.write(buffer.getvalue().encode())
        return copy

    def _made_plain(self, block: bytes) -> bytes | None:
        if self._is_plain(block):
            return block
        block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n").replace(b"\n", self._line_end)
        return block if self._is_plain(block) else None

    def _is_plain(self, block: bytes) -> bool:
        if b"\0" in block or block.startswith((b"\n", b"\r")):
            return False
        data = np.frombuffer(block, np.uint8)
        ends = data == ord("\n")
        if self._line_end == b"\n":
            regular = b"\r" not in block and not (ends[1:] & ends[:-1]).any()
        else:
            returns = data == ord("\r")
            paired = np.array_equal(returns[:-1], ends[1:]) and not returns[-1]
            regular = paired and not (ends[:-1] & returns[1:]).any()
        return regular and (b'"' not in block or self._quotes_wrap_cells(block))

    def _quotes_wrap_cells(self, block: bytes) -> bool:
        data = np.frombuffer(b"\n" + block + b"\n", np.uint8)
        quotes = np.flatnonzero(data == ord('"'))
        borders = list(b'\r\n"' + self.delimiter.encode())
        return bool(
            not (np.searchsorted(quotes, np.flatnonzero(data == ord("\n"))) % 2).any()
            and np.isin(data[quotes[::2] - 1], borders).all()
            and np.isin(data[quotes[1::2] + 1], borders).all()
        )


class _Splitter:
    """Splits lines into cells. A stray quote is read as text, so that it does not merge rows."""

    def __init__(self, more: Iterator[bytes], delimiter: str, suspect_rows: set[int]) -> None:
        self._more = more
        self._suspect_rows = suspect_rows
        self._delimiter = delimiter
        self._lines: deque[str] = deque()
        self._count = 0
        space = "" if delimiter == " " else " *"
        self._cell = re.compile(rf'{space}"((?:[^"]|"")*+)"{space}(?={re.escape(delimiter)}|\Z)')
        self._open_cell = re.compile(rf'{space}"(?:[^"]|"")*+\Z')

    def rows(self, block: bytes, *, measure: bool = True) -> Iterator[list[str]]:
        """The block's rows. A row that continues past the block consumes the following blocks."""
        self._add(block)
        while self._lines:
            line = self._lines.popleft()
            cells = self._split(line) if '"' in line else line.split(self._delimiter)
            self._count += 1
            if measure:
                limits.check_cells(cells, self._count)
            yield cells

    def skip(self, block: bytes) -> None:
        self._count += int(np.count_nonzero(np.frombuffer(block, np.uint8) == ord("\n")))

    def _add(self, block: bytes) -> None:
        lines = _LINE_END.split(block.decode().removeprefix("\ufeff").removesuffix("\x1a"))
        self._lines.extend(lines if lines[-1] else lines[:-1])

    def _split(self, line: str) -> list[str]:
        cells: list[str] = []
        at = 0
        while at <= len(line):
            if self._open_cell.match(line, at):
                line = self._continued(line, at)
            if quoted := self._cell.match(line, at):
                cells.append(quoted[1].replace('""', '"'))
                at = quoted.end() + 1
            else:
                end = line.find(self._delimiter, at)
                end = len(line) if end < 0 else end
                cells.append(line[at:end])
                at = end + 1
        return cells

    def _continued(self, line: str, at: int) -> str:
        """The line joined to those over which its open cell runs, if that cell closes properly."""
        while len(self._lines) < _MOST_LINES_IN_A_ROW and (block := next(self._more, None)):
            self._add(block)
        following = list(islice(self._lines, _MOST_LINES_IN_A_ROW))
        closing = next((n for n, part in enumerate(following) if '"' in part.replace('""', "")), None)
        if closing is None:
            return line
        taken = following[: closing + 1]
        joined = "\n".join(chain([line], taken))
        if not (cell := self._cell.match(joined, at)):
            return line
        # Ditto and inch marks pair up by chance, and then each line has a full row's delimiters.
        counts = {part.count(self._delimiter) for part in (line, *taken) if part}
        if len(counts) == 1 and min(counts) > 0 and '"' not in cell[1]:
            if cell[1][0] in self._delimiter + "\n" and cell[1][-1] == self._delimiter:
                return line
            self._suspect_rows.add(self._count + 1)
        for _ in taken:
            self._lines.popleft()
        return joined


def _blocks(path: Path, encoding: str) -> Iterator[bytes]:
    """The file as UTF-8, in blocks of whole lines."""
    decoder = codecs.getincrementaldecoder(encoding)()
    keeps_ascii = encoding == "utf-8" or encoding.startswith(("cp125", "cp866", "koi8", "iso8859"))
    rest, size = b"", _FIRST_BLOCK
    with path.open("rb") as file:
        while True:
            raw = file.read(size)
            try:
                data = raw
                if not (keeps_ascii and raw.isascii() and not decoder.getstate()[0]):
                    decoded = decoder.decode(raw, final=not raw)
                    data = raw if encoding == "utf-8" else decoded.encode()
            except UnicodeError:
                raise _undecodable(path, encoding) from None
            data, size = rest + data, _BLOCK
            # A CR at the very end may be half of a CR LF.
            cut = (data.rfind(b"\n") + 1 or data.rfind(b"\r", 0, -1) + 1) if raw else len(data)
            if len(data) - cut > limits.ROW_BYTES:
                raise ReldbError("read-file.long-line", limit=limits.ROW_BYTES)
            if cut:
                yield data[:cut]
            if not raw:
                return
            rest = data[cut:]


def _undecodable(path: Path, encoding: str) -> ReldbError:
    with path.open(encoding=encoding, errors="replace") as file:
        damaged = ((number, line) for number, line in enumerate(file, 1) if "\ufffd" in line)
        number, line = next(damaged, (1, ""))
    at = line.find("\ufffd")
    near = line[max(at - 20, 0) : at + 20].strip()
    return ReldbError("read-file.undecodable", line=number, encoding=encoding, near=near)
