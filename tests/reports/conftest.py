from io import BytesIO
from pathlib import Path

import pytest
from pypdf import PdfReader


@pytest.fixture
def pages_of():
    """The text of each page of a PDF (a path or bytes), with all white space as single spaces."""

    def read(pdf):
        reader = PdfReader(BytesIO(pdf.read_bytes() if isinstance(pdf, Path) else pdf))
        return [" ".join(page.extract_text().split()) for page in reader.pages]

    return read
