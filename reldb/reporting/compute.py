"""From a request to its results."""

from collections.abc import Iterator
from contextlib import contextmanager
from operator import attrgetter

from reldb.declaration import Base
from reldb.kinds import all_kinds
from reldb.names import LOOSE_FIELDS
from reldb.report_parts import OpenDatabase, Request
from reldb.reporting.contents import CASE, Contents, SourceFile, sources_of
from reldb.reporting.kinds import kind_of_report
from reldb.store.records import Store
from reldb.wording import Language


@contextmanager
def opened(db: Base, kind: str) -> Iterator[OpenDatabase]:
    if kind_of_report(kind).needs_database or db.path.exists():
        with db._reading() as store:
            yield OpenDatabase(db, store)
    else:
        yield OpenDatabase(db, None)


def compute(db: OpenDatabase, request: Request) -> Contents:
    contributions = kind_of_report(request.kind).compute(db, request, Language(request.lang))
    cases = (SourceFile(CASE, case.file, case.sha256, 0, 0, False, ()) for case in request.case_files)
    loaded = sources_of(db.store.sources()) if db.store_if_any else ()
    return Contents(request, sorted(contributions, key=attrgetter("place")), (*cases, *loaded))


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
