"""The words of a document that its font cannot print."""

from collections.abc import Iterator
from dataclasses import is_dataclass

from reldb.render.pdf.document import Document
from reldb.render.pdf.theme import is_printable
from reldb.results import Notice, notice
from reldb.wording import listed, shorten


def font_warnings(document: Document) -> list[Notice]:
    words = dict.fromkeys(
        word.strip(".,:;()“”«»") for written in _texts(document) for word in written.split()
    )
    lost = [shorten(word) for word in words if not is_printable(word)]
    return [notice("report.unprintable-text", words=listed(lost))] if lost else []


def _texts(part: object) -> Iterator[str]:
    if isinstance(part, str):
        yield part
    elif is_dataclass(part) or isinstance(part, list | tuple):
        for inner in part if isinstance(part, list | tuple) else vars(part).values():
            yield from _texts(inner)
