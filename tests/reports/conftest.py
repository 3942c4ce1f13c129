import json
import shutil
from io import BytesIO
from pathlib import Path

import pytest
from pypdf import PdfReader

import reldb
from reldb.render.pdf import assembly


@pytest.fixture
def undrawn(monkeypatch):
    """Leaves the figures' spaces blank. Drawing is most of a report's time, and few tests are about it."""
    monkeypatch.setattr(assembly, "_merge_figures", lambda *_: None)


@pytest.fixture
def pages_of():
    """The text of each page of a PDF (a path or bytes), with all white space as single spaces."""

    def read(pdf):
        reader = PdfReader(BytesIO(pdf.read_bytes() if isinstance(pdf, Path) else pdf))
        return [" ".join(page.extract_text().split()) for page in reader.pages]

    return read


@pytest.fixture(scope="session")
def acts_folder(tmp_path_factory):
    """Three failures on 100 km over 2020 and 2021: the files, and a database of them."""
    folder = tmp_path_factory.mktemp("acts")
    (folder / "segments-1.csv").write_text("segment,length_km,commissioned\nA,100,2000-01-01\n")
    (folder / "failures-2.csv").write_text(
        "act,date,segment,cause,description\n"
        "7,2020-03-01,A,corrosion,t<tmin & $5\n8,2020-09-01,A,corrosion,\n9,2021-05-01,A,material,\n"
    )
    for kind in ("segments", "failures"):
        reldb.Database(folder / "test.duckdb").ingest(kind, *folder.glob(f"{kind}-*.csv"))
    return folder


@pytest.fixture(scope="session")
def acts_options():
    return {"start": "2020", "end": "2021", "date": "2024-05-06"}


@pytest.fixture
def acts(acts_folder, acts_options, tmp_path):
    """Makes `db` a copy of that database, and gives the options of a report on it."""
    shutil.copytree(acts_folder, tmp_path, dirs_exist_ok=True)
    return acts_options


@pytest.fixture(scope="session")
def synthetic_db(tmp_path_factory):
    from reldb.demo.sources import write_sources

    folder = tmp_path_factory.mktemp("synthetic")
    db = reldb.Database(folder / "synthetic.duckdb")
    for kind, path in write_sources(folder):
        db.ingest(kind, path)
    return db


@pytest.fixture
def record_of():
    def read(path):
        return json.loads(PdfReader(path).attachments["reldb-report.json"][0])

    return read
