"""What every part of `Database` stands on."""

from contextlib import AbstractContextManager
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reldb.store.records import Store

FilePath = str | PathLike[str]


class Base:
    """Methods import their analysis when called, since `reldb --help` must not wait for scipy."""

    def __init__(self, path: FilePath = "reldb.duckdb") -> None:
        self.path = Path(path)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self.path)!r})"

    def _reading(self) -> AbstractContextManager["Store"]:
        from reldb.store.records import open_store

        return open_store(self.path)
