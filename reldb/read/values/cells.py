"""One cell as text: cleaning it, and the marks that people and historians put where a value is missing."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from functools import cache

from reldb.resources import load_toml
from reldb.wording import Text, shorten, text

# Stands for a line break inside a cell while DuckDB scans, so that one line is one row.
LINE_BREAK = "\x1e"
# Terminal colours, control characters and invisible marks. The syntax suits both Python and DuckDB.
NOISE = "\x1b\\[[0-9;]*m|[\\x00-\\x08\\x0b-\\x1d\\x1f\\x7f\u00ad\u200b\u200e\u200f\ufeff]"
# What follows the apostrophe that keeps a spreadsheet from running an exported cell as a formula.
GUARDED = "[-=+@\t\r'\x1e]"
_ALIKE = str.maketrans("ё’ʼ", "е''")
_NOISE = re.compile(NOISE)
_GUARD = re.compile(rf"^\s*'(?={GUARDED})")


class CellError(Exception):
    """A cell that cannot be read. The message is the cause and its cure."""

    @property
    def text(self) -> Text:
        message: Text = self.args[0]
        return message


class FlaggedCells(defaultdict[str, dict[str, None]]):
    """The cells that each warning will quote, by the warning's key, in order of appearance."""

    def __init__(self) -> None:
        super().__init__(dict)

    def add(self, key: str, cell: str) -> None:
        if len(self[key]) < 1000:
            self[key][cell] = None


def clean(cell: str) -> str:
    if cell.isascii() and cell.isprintable():
        return cell.strip(" ")
    normal = _NOISE.sub("", cell).replace(LINE_BREAK, "\n").replace("\u00a0", " ")
    return unicodedata.normalize("NFC", normal).strip(" \t\n")


def strip_formula_guard(cell: str) -> str:
    """Removes the apostrophe that export puts before a formula, and the `="001"` that keeps leading zeros."""
    if cell.startswith('="') and cell.endswith('"') and cell[2:-1].replace("-", "").isdigit():
        return cell[2:-1]
    return _GUARD.sub("", cell)


def fold(cell: str) -> str:
    """A form in which case, width, spacing and a closing full stop do not matter."""
    normal = (
        cell.lower() if cell.isascii() else unicodedata.normalize("NFKC", cell).casefold().translate(_ALIKE)
    )
    return " ".join(normal.split()).rstrip(".")


@cache
def marks(name: str) -> frozenset[str]:
    return frozenset(load_toml("ingest", "marks.toml")[name])


@cache
def pattern(name: str) -> re.Pattern[str]:
    return re.compile("|".join(load_toml("ingest", "marks.toml")["patterns"][name]), re.IGNORECASE)


def is_blank(cell: str) -> bool:
    """Whether a cell holds no text: nothing, a dash or "н/д"."""
    return not cell or fold(cell) in marks("blank")


def is_missing(cell: str) -> bool:
    """Whether a cell holds no number or date. Words such as "unknown" count here, though not in text."""
    return is_blank(cell) or fold(cell) in marks("missing")


def is_gap(cell: str) -> bool:
    """Whether a historian wrote this in place of a reading."""
    return is_missing(cell) or bool(pattern("gap").fullmatch(fold(cell)))


def literal(value: object) -> str:
    """A value as SQL."""
    if value is None:
        return "NULL"
    if isinstance(value, float):
        return f"'{value!r}'::DOUBLE"
    if isinstance(value, int):
        return str(value)
    return "'" + str(value).replace("'", "''").replace("\0", "") + "'"


def sql_in(expression: str, values: Iterable[str]) -> str:
    listed = ", ".join(map(literal, values))
    return f"{expression} IN ({listed})" if listed else "false"


def first_few(values: Iterable[object], most: int = 5, longest: int = 60) -> str:
    """The first few values, quoted if they are text."""
    shown = [repr(shorten(value, longest)) if isinstance(value, str) else str(value) for value in values]
    return ", ".join(shown[:most]) + (", …" if len(shown) > most else "")


def indented(lines: Iterable[Text]) -> list[Text]:
    return [text("read-cells.indented", line=line) for line in lines]
