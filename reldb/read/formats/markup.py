"""What calamine does not report of a sheet: number formats, fonts, errors, formulas, hidden rows, the epoch.

A carbon content shown as 0.12% is stored as 0.0012, and a certificate shown as 001 is stored as 1.
"""

import re
import zipfile
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise
from typing import Literal, NamedTuple
from xml.etree import ElementTree

# A row and a column, from 0.
Place = tuple[int, int]
Span = tuple[Place, Place]
Formatter = Callable[[object], str | None]

_BUILT_IN_FORMATS = {9: "0%", 10: "0.00%"}


class Font(NamedTuple):
    struck: bool = False
    superscript: bool = False


class Style(NamedTuple):
    show: Formatter | None
    font: Font

    @property
    def matters(self) -> bool:
        return bool(self.show) or any(self.font)


# A stretch of a cell's text. One without a font has the cell's.
Run = tuple[str, Font | None]


@dataclass
class Markup:
    epoch: Literal[1900, 1904] = 1900
    # How the user sees a cell's value.
    shown: dict[Place, Formatter] = field(default_factory=dict)
    fonts: dict[Place, Font] = field(default_factory=dict)
    runs: dict[Place, list[Run]] = field(default_factory=dict)
    merged: list[Span] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    # Formulas that have no result.
    uncalculated: set[Place] = field(default_factory=set)
    # Every formula, if no spreadsheet program has calculated the workbook. Their results may be placeholders.
    unverified: set[Place] = field(default_factory=set)

    def add_style(self, place: Place, style: Style) -> None:
        if style.show:
            self.shown[place] = style.show
        if any(style.font):
            self.fonts[place] = style.font


def formatter_of(number: int, codes: Mapping[int, str]) -> Formatter | None:
    """How a number format changes what a cell means, if it does. `codes` are the workbook's own formats."""
    code = re.sub(r'"[^"]*"|[\\_*].', "", codes.get(number) or _BUILT_IN_FORMATS.get(number, ""))
    if "%" in code:
        return percent
    return partial(_padded, len(code)) if re.fullmatch("00+", code) else None


def percent(value: object) -> str | None:
    return f"{value * 100:.15g}%" if isinstance(value, int | float) else None


def _padded(digits: int, value: object) -> str | None:
    return f"{value:0{digits}.0f}" if isinstance(value, int | float) and value % 1 == 0 else None


def always(text: str) -> Formatter:
    return lambda _: text


def split_runs(text: str, starts: Sequence[tuple[int, Font]]) -> list[Run]:
    """The binary formats give the UTF-16 offset at which each font starts."""
    units = text.encode("utf-16-le", "replace")
    edges: list[tuple[int, Font | None]] = [(0, None), *starts, (len(units), None)]
    return [
        (units[2 * start : 2 * end].decode("utf-16-le", "replace"), font)
        for (start, font), (end, _) in pairwise(edges)
    ]


def linked_part(archive: zipfile.ZipFile, book: str, link: str | None) -> str:
    """The name in the archive of a sheet that the part `book` links to."""
    links = ElementTree.fromstring(archive.read(f"xl/_rels/{book}.rels"))
    target = {item.get("Id"): item.get("Target", "") for item in links}[link]
    name = target[1:] if target.startswith("/") else f"xl/{target}"
    return {part.lower(): part for part in archive.namelist()}[name.lower()]


def optional_part(archive: zipfile.ZipFile, name: str) -> bytes:
    return next((archive.read(part) for part in archive.namelist() if part.lower() == name.lower()), b"")
