"""What a declaration receives, and what it hands to its computation."""

from contextlib import AbstractContextManager
from pathlib import Path
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any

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


class Arguments(SimpleNamespace):
    """A call's arguments under their declared names, so that no second list of them is needed.

    A declaration with many options passes `Arguments(**locals())` to its computation.
    """

    def replace(self, **changes: Any) -> "Arguments":
        return Arguments(**vars(self) | changes)
