"""The fonts, colours and text styles of `reports/theme.toml`, and text made safe to set in them."""

import re
import unicodedata
from functools import cache
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import matplotlib
from reportlab.lib.colors import Color, HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont
from reportlab.platypus import Paragraph

from reldb.resources import load_toml
from reldb.wording import shorten

THEME = load_toml("reports", "theme.toml")
_LINE_END = re.compile("\r\n|[\r\x0b\x0c\x85\u2028\u2029]")
_BEFORE_PER_CENT = re.compile("(?<=95|.,) (?=%)")
_BRACKETED = r"(?:[^()]|\([^()]*\))+"
# An exponent is an expression in brackets (which are dropped), a function, a number or a symbol.
_POWER = re.compile(rf"\^(?:\(({_BRACKETED})\)|(exp\({_BRACKETED}\)|−?\w+(?:[.,\u00a0]\d+)*))")


def colour(name: str) -> Color:
    return HexColor(THEME["colours"][name])


@cache
def _typeface(role: str) -> TTFont:
    name = THEME["fonts"][role]
    face = TTFont(name, str(Path(matplotlib.get_data_path(), "fonts", "ttf", f"{name}.ttf")))
    pdfmetrics.registerFont(face)
    return face


def font(role: str) -> str:
    return str(_typeface(role).fontName)


@cache
def _letters(role: str) -> frozenset[str]:
    """What the font can draw. Invisible controls are left out, as they can reorder or hide text."""
    drawn = (chr(code) for code in _typeface(role).face.charToGlyph if code <= 0xFFFF)
    return frozenset(letter for letter in drawn if unicodedata.category(letter)[0] != "C") | {"\n"}


def printable(text: str, role: str = "sans") -> str:
    """With plain line ends, and a visible mark in place of each letter that the font lacks."""
    letters = _letters(role)
    text = _LINE_END.sub("\n", text)
    if letters.issuperset(text):
        return text
    return "".join(c if c in letters else _stand_in(c) for c in unicodedata.normalize("NFC", text))


def is_printable(word: str) -> bool:
    """Arabic and Hebrew letters are in the font, but are set left to right and unjoined."""
    if word.isascii() and word.isprintable():
        return True
    right_to_left = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in word)
    return not right_to_left and printable(word).count("\ufffd") == word.count("\ufffd")


def _stand_in(letter: str) -> str:
    return " " if letter.isspace() else "" if unicodedata.category(letter) == "Cf" else "\ufffd"


@cache
def style(name: str) -> ParagraphStyle:
    spec = THEME["styles"][name]
    return ParagraphStyle(
        name,
        fontName=font(spec.get("font", "sans")),
        fontSize=spec["size"],
        leading=spec["leading"],
        textColor=colour(spec.get("colour", "ink")),
        spaceBefore=spec.get("before", 0),
        spaceAfter=spec.get("after", 0),
        bulletFontName=font(spec.get("font", "sans")),
        bulletFontSize=spec["size"],
        bulletColor=colour("accent"),
        allowWidows=0,
    )


def paragraph(
    text: str, style_name: str, *, bullet: str | None = None, powers: bool = False, **changes: Any
) -> Paragraph:
    """Plain text as a paragraph. Nothing else makes one, so no text is ever read as markup.

    With `powers`, what follows a `^` is raised.
    """
    role = THEME["styles"][style_name].get("font", "sans")
    if role.startswith("serif") and not _letters(role).issuperset(text):
        role = "bold" if role.endswith("bold") else "sans"  # the sans face has more letters
        changes["fontName"] = font(role)
    markup = escape(_BEFORE_PER_CENT.sub("\u00a0", printable(text, role))).replace("\n", "<br/>")
    if powers:
        markup = _POWER.sub(
            lambda power: f'<super rise="3.4" size="6.4">{power[1] or power[2]}</super>', markup
        )
    chosen = style(style_name).clone(style_name, **changes) if changes else style(style_name)
    return Paragraph(markup, chosen, bulletText=bullet)


def shortened(text: str, most: int) -> str:
    """On one line, and ending in an ellipsis if it had more than `most` letters."""
    line = " ".join(part for part in re.split(r"[ \t\r\n]+", text) if part)
    return shorten(line, most)
