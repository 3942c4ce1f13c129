"""From a request to its results."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from reldb.kinds import all_kinds
from reldb.names import LOOSE_FIELDS
from reldb.reporting.contents import CASE, Contents, OpenDatabase, SourceFile, sources_of
from reldb.reporting.request import Request
from reldb.store.records import Store, open_store


@contextmanager
def store_for(kind: str, path: Path) -> Iterator[Store | None]:
    """None for a calculation where there is no database, since its case file may hold all it needs."""
    if kind == "calculation" and not path.exists():
        yield None
        return
    with open_store(path) as store:
        yield store


def compute(path: Path, store: Store | None, request: Request) -> Contents:
    # By name, so that one kind of report does not wait for the other kinds' libraries to load.
    module = import_module(f"reldb.reporting.{request.kind}")
    compute_kind: Callable[[OpenDatabase, Request], Contents] = getattr(module, f"compute_{request.kind}")
    contents = compute_kind(OpenDatabase(path, store), request)
    cases = (SourceFile(CASE, case.file, case.sha256, 0, 0, False, ()) for case in request.case_files)
    return replace(contents, sources=(*cases, *sources_of(store.sources() if store else ())))


def last_import(store: Store | None, contents: Contents) -> int:
    """The newest import that changed any kind of record which the report draws on."""
    return _newest_of(store, {source.kind for source in contents.sources})


def last_naming_import(store: Store | None) -> int:
    """The newest import that can have changed how a manufacturer, grade, operator or product is spelt."""
    return _newest_of(
        store, {name for name, kind in all_kinds().items() if kind.fields.keys() & LOOSE_FIELDS}
    )


def _newest_of(store: Store | None, kinds: set[str]) -> int:
    entries = store.imports() if store else ()
    return max((e.import_id for e in entries if e.kind in kinds and e.added + e.revised), default=0)
