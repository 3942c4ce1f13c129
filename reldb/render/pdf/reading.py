"""A PDF read back. The file is untrusted: it is only ever compared with one that we have just made."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from io import BytesIO
from typing import Any

from pypdf import PdfReader
from pypdf.generic import ArrayObject, DictionaryObject, StreamObject

from reldb.errors import ReldbError

# How a stream is compressed depends on the machine's zlib, and changes nothing that is shown.
_PACKING = {"/Length", "/Filter", "/DecodeParms"}

# pypdf logs each flaw that it tolerates. The log is silenced, since the comparison finds any that matters.
logging.getLogger("pypdf").addHandler(logging.NullHandler())


@contextmanager
def _refusing_damage(name: str) -> Iterator[None]:
    try:
        yield
    except Exception as problem:  # a damaged file can fail anywhere in pypdf, with any exception
        raise ReldbError("report.unreadable-pdf", file=name) from problem


def attachment(pdf: bytes, wanted: str, name: str) -> bytes | None:
    """The attached file called `wanted`, in the PDF that messages call `name`."""
    with _refusing_damage(name):
        found = (item for item in PdfReader(BytesIO(pdf)).attachment_list if item.name == wanted)
        return next((item.content for item in found), None)


def altered_pages(pdf: bytes, expected: bytes, name: str) -> tuple[list[int], bool]:
    """The pages, from 1, that differ in anything they hold, and whether anything outside them does."""
    ours = PdfReader(BytesIO(expected))
    with _refusing_damage(name):
        theirs = PdfReader(BytesIO(pdf))
        comparison = _Comparison(ours, theirs)
        pairs = enumerate(zip(ours.pages, theirs.pages, strict=False), 1)
        altered = [number for number, (our, their) in pairs if not comparison.same_entries(our, their)]
        shorter, longer = sorted((len(ours.pages), len(theirs.pages)))
        outside = not all(comparison.same(ours.trailer[k], theirs.trailer.get(k)) for k in ("/Root", "/Info"))
        return [*altered, *range(shorter + 1, longer + 1)], outside


class _Comparison:
    """Walks both files' objects in step, so that our own file bounds how far theirs is read."""

    def __init__(self, ours: PdfReader, theirs: PdfReader) -> None:
        self._our_pages, self._their_pages = (
            {id(page.indirect_reference.get_object()): n for n, page in enumerate(reader.pages)}  # type: ignore[union-attr]
            for reader in (ours, theirs)
        )
        self._known: dict[tuple[int, int], bool] = {}

    def same(self, our: Any, their: Any) -> bool:
        our, their = (item.get_object() if hasattr(item, "get_object") else item for item in (our, their))
        if id(our) in self._our_pages:
            return self._our_pages[id(our)] == self._their_pages.get(id(their))
        if isinstance(our, ArrayObject):
            return isinstance(their, list) and len(our) == len(their) and all(map(self.same, our, their))
        if not isinstance(our, DictionaryObject):
            return bool(our == their)
        pair = id(our), id(their)
        if pair not in self._known:
            self._known[pair] = True  # until shown otherwise, since objects refer back to their parents
            self._known[pair] = isinstance(their, DictionaryObject) and self.same_entries(our, their)
        return self._known[pair]

    def same_entries(self, our: DictionaryObject, their: DictionaryObject) -> bool:
        names = our.keys() - _PACKING
        same_type = isinstance(our, StreamObject) == isinstance(their, StreamObject)
        if names != their.keys() - _PACKING or not same_type:
            return False
        if isinstance(our, StreamObject) and our.get_data() != their.get_data():  # type: ignore[attr-defined]
            return False
        # The tree of pages is compared once, from the root, and not again from each page.
        skipped = {"/Parent"} if our.get("/Type") == "/Page" else set()
        return all(self.same(our[name], their[name]) for name in sorted(names - skipped))
