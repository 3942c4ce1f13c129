"""Which encoding a text file is in."""

import codecs
import math
import re
from collections.abc import Iterable
from pathlib import Path

from reldb.errors import ReldbError
from reldb.resources import load_toml

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# Each code page's log prior, which favours the common ones.
_CODE_PAGES = {"cp1252": 4.0, "cp1251": 4.0, "cp866": 0.0, "koi8-u": 0.0}
_SEARCHED_BYTES, _ENOUGH_WORDS = 64 << 20, 2000
_WORD = re.compile(rb"[A-Za-z]?(?:[\x80-\xff]+[A-Za-z]?)+")
_UNLIKELY = -14.0


def detect_encoding(path: Path, stated: str | None) -> tuple[str, str | None]:
    """The encoding, and a word to check if the choice is doubtful."""
    with path.open("rb") as file:
        start = file.read(4096)
    for mark, marked in _BYTE_ORDER_MARKS.items():
        if start.startswith(mark):
            return marked, None
    name = _checked(stated) if stated else None
    if name in (None, "utf-16") and (wide := _utf16(start)):
        return wide, None
    if name:
        return name, None
    if len(re.findall(rb"[\x01-\x08\x0e-\x19]", start)) > len(start) / 50:
        raise ReldbError("read-file.binary")
    words = _non_ascii_words(path)
    # Code pages hardly ever make valid UTF-8. If most words do, the rest are damage, reported by row.
    if 2 * sum(map(_is_utf8, words)) >= len(words):
        return "utf-8", None
    return _code_page(words)


def _checked(stated: str) -> str:
    try:
        "a".encode(stated)
    except (LookupError, ValueError):
        raise ReldbError("read-file.no-encoding", name=stated) from None
    return codecs.lookup(stated).name.removesuffix("-sig")


def _utf16(start: bytes) -> str | None:
    """Without a byte-order mark, every other byte of Latin and Cyrillic text is 0 or 4."""
    for name, high in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high and high.count(0) + high.count(4) > 0.8 * len(high):
            return name
    return None


def _non_ascii_words(path: Path) -> list[bytes]:
    words: dict[bytes, None] = {}
    searched = 0
    with path.open("rb") as file:
        while file.tell() < _SEARCHED_BYTES and searched < 20_000 and len(words) < _ENOUGH_WORDS:
            if not (block := file.read(1 << 16) + file.readline(1 << 16)):
                break
            if not block.isascii():
                lines = [line for line in block.splitlines() if not line.isascii()]
                searched += len(lines)
                words |= dict.fromkeys(_WORD.findall(b"\n".join(lines)))
    return list(words)[:_ENOUGH_WORDS]


def _is_utf8(word: bytes) -> bool:
    return "\ufffd" not in word.decode(errors="replace")


def _code_page(words: list[bytes]) -> tuple[str, str | None]:
    read = {name: [word.decode(name, "replace") for word in words] for name in _CODE_PAGES}
    score = {name: _CODE_PAGES[name] + _likelihood(read[name]) for name in read}
    best = max(score, key=score.__getitem__)
    letters = sum(byte > 127 for word in words for byte in word)
    if score[best] - _CODE_PAGES[best] < -6.5 * letters - 3:
        raise ReldbError("read-file.unknown-encoding")
    close = any(score[best] - score[name] < 5 and read[name] != read[best] for name in read)
    odd = score[best] - _CODE_PAGES[best] < -5 * letters
    # A word or two in another script can score well by chance, but then seldom looks like a word.
    odd |= len(words) < 3 and not all(map(_is_wordlike, read[best]))
    return best, max(read[best], key=len) if close or odd else None


def _is_wordlike(word: str) -> bool:
    letters = word.lstrip("°№«\u00a0").rstrip("°²³»\u00a0")
    return len(letters) < 2 or (
        letters.isalpha() and (letters[2:].islower() or letters.isupper() or len(letters) < 3)
    )


def _likelihood(words: Iterable[str]) -> float:
    """Roughly, the log-probability of the words' non-ASCII characters in Cyrillic or Western text."""
    letters = load_toml("ingest", "marks.toml")["letters"]
    total = 0.0
    for word in words:
        for before, this, after in zip(" " + word, word, word[1:] + " ", strict=False):
            if this.isascii():
                continue
            latin = any(near.isascii() and near.isalpha() for near in (before, after))
            if this in letters["signs"]:
                total += -4 if before.isascii() or after.isascii() else -7
            elif (rank := letters["cyrillic"].find(this.lower())) >= 0:
                total += -2.2 - math.log1p(rank * rank / 60) - 4 * latin - 0.3 * this.isupper()
            elif this.lower() in letters["western"]:
                total += -3.5 if latin else -8
            else:
                total += _UNLIKELY
            total -= 7 * (this.isupper() and before.islower())
    return total
