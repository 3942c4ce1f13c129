"""The database as a declaration receives it."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING

from reldb.choices import DEFAULT_DATABASE
from reldb.files import FilePath

if TYPE_CHECKING:
    from reldb.store.records import Store


class Base:
    """`reldb.Database` without its methods."""

    def __init__(self, path: FilePath = DEFAULT_DATABASE) -> None:
        self.path = Path(path)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self.path)!r})"

    def _reading(self) -> AbstractContextManager["Store"]:
        from reldb.store.records import open_store

        return open_store(self.path)
