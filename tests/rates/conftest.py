import pytest

import reldb


@pytest.fixture
def acts(load):
    """acts(("2015-06-01", {"segment": "A"}), ...) loads numbered failure acts."""
    numbers = iter(range(10**6))

    def load_acts(*rows, **common):
        return load(
            "failures", [{"act": f"N{next(numbers)}", "date": day} | common | more for day, more in rows]
        )

    return load_acts


@pytest.fixture(scope="session")
def phmsa(shared_data, tmp_path_factory):
    db = reldb.Database(tmp_path_factory.mktemp("phmsa") / "phmsa.duckdb")
    db.ingest("failures", shared_data / "phmsa" / "gas-incidents-2010-2024.xlsx")
    db.ingest("exposure", *sorted((shared_data / "phmsa" / "gas-mileage").glob("*.csv")))
    return db
