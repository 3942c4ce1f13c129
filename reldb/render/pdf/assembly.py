"""The finished file: pages, figures, attachments and properties. The same document gives the same bytes."""

import threading
import warnings
import zlib
from collections.abc import Mapping
from io import BytesIO

from pypdf import PdfReader, PdfWriter, Transformation
from pypdf.generic import NameObject

from reldb.render.figures import figure_pages
from reldb.render.pdf.document import Document
from reldb.render.pdf.flowables import Placement
from reldb.render.pdf.pages import lay_out
from reldb.render.pdf.theme import printable, shortened
from reldb.wording import Language

_POINTS_AN_INCH = 72
_MEDIA_TYPES = {"json": "/application/json", "png": "/image/png"}
# reportlab's fonts are shared by the whole process, and the web service writes from several threads.
_typesetting = threading.Lock()


def assemble(document: Document, say: Language, attachments: Mapping[str, bytes]) -> tuple[bytes, int]:
    """The PDF, and how many pages it has."""
    with _typesetting:
        pdf, placements = lay_out(document, say)
        writer = PdfWriter(clone_from=PdfReader(BytesIO(pdf)))
        if placements:
            _merge_figures(writer, placements, say)
    for name, content in attachments.items():
        _attach(writer, name, content)
    summary, imprint = document.summary, document.imprint
    writer.metadata = {
        "/Title": printable(shortened(f"{summary.title} · {summary.subject}", 200)),
        "/Author": printable(imprint.organisation or ""),
        "/Producer": f"reldb {imprint.version}",
        "/CreationDate": f"D:{imprint.date:%Y%m%d}",
    }
    writer.pdf_header = "%PDF-1.7"
    writer.compress_identical_objects(remove_duplicates=False, remove_unreferenced=True)
    writer.write(output := BytesIO())
    return output.getvalue(), len(writer.pages)


def _merge_figures(writer: PdfWriter, placements: list[Placement], say: Language) -> None:
    figures, width = [placement.figure for placement in placements], placements[0].width
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # the figure shows a box for that letter
        drawings = PdfReader(BytesIO(figure_pages(figures, say, width / _POINTS_AN_INCH)))
    for placement, drawing in zip(placements, drawings.pages, strict=True):
        shift = Transformation().translate(placement.x, placement.y)
        writer.pages[placement.page].merge_transformed_page(drawing, shift)
    for page in sorted({placement.page for placement in placements}):
        writer.pages[page].compress_content_streams()


def _attach(writer: PdfWriter, name: str, content: bytes) -> None:
    attached = writer.add_attachment(name, zlib.compress(content))
    attached.pdf_object["/EF"]["/F"][NameObject("/Filter")] = NameObject("/FlateDecode")  # type: ignore[index]
    attached.subtype = NameObject(_MEDIA_TYPES[name.rpartition(".")[2]])
