import itertools
import shutil

import pytest

import reldb

_act_numbers = itertools.count()


@pytest.fixture
def acts(load):
    """acts(("2015-06-01", {"segment": "A"}), ...) loads numbered failure acts."""

    def load_acts(*rows, **common):
        return load(
            "failures", [{"act": f"N{next(_act_numbers)}", "date": day} | common | more for day, more in rows]
        )

    return load_acts


@pytest.fixture
def network(request, db, load, acts, tmp_path_factory):
    """`db` as the module's `fill` loads it: once, and after that by copying the file."""
    kept = tmp_path_factory.getbasetemp() / f"{request.module.__name__}.duckdb"
    if kept.exists():
        shutil.copyfile(kept, db.path)
    else:
        request.module.fill(load, acts)
        shutil.copyfile(db.path, kept)
    return db


@pytest.fixture(scope="session")
def phmsa(shared_data, tmp_path_factory):
    db = reldb.Database(tmp_path_factory.mktemp("phmsa") / "phmsa.duckdb")
    db.ingest("failures", shared_data / "phmsa" / "gas-incidents-2010-2024.xlsx")
    db.ingest("exposure", *sorted((shared_data / "phmsa" / "gas-mileage").glob("*.csv")))
    return db
