import json
from dataclasses import dataclass

import duckdb
import pytest

from reldb.kinds import kind_named
from reldb.read.files import stage
from reldb.read.staging import Layout, ReadOptions


@dataclass
class Staged:
    layout: Layout
    rows: list
    problems: list

    def __getitem__(self, name):
        return [row[name] for row in self.rows]

    @property
    def codes(self):
        return {warning.code for warning in self.layout.warnings if warning.message}

    @property
    def extras(self):
        return [json.loads(extra or "{}") for extra in self["extra"]]

    @property
    def faults(self):
        return [(fault["source_row"], fault["source_column"], fault["value"]) for fault in self.problems]


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    """read("segments", text, bytes or path, **options) stages it, without a database."""
    connection = duckdb.connect()

    def fetch(name):
        cursor = connection.execute(f"FROM {name}")
        names = [column[0] for column in cursor.description]
        return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

    def run(kind, source, **options):
        folder = tmp_path_factory.mktemp("read")
        if isinstance(source, str | bytes):
            content, source = source, folder / "table [1].csv"
            source.write_bytes(content.encode() if isinstance(content, str) else content)
        layout = stage(connection, kind_named(kind), source, ReadOptions(**options), folder)
        return Staged(layout, fetch("staged"), fetch("problems"))

    return run
