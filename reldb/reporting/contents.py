"""The results behind one report, and the files behind those."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from reldb.declaration import Base
from reldb.errors import ReldbError
from reldb.kinds import all_kinds
from reldb.reporting.request import Request
from reldb.reporting.verdicts import Verdict
from reldb.results import NOT_IN_JSON, Result, to_json_value
from reldb.store.loading.import_log import Import
from reldb.store.records import Store

# The `kind` of a source that is a calculation's case file, and so was never loaded.
CASE = "case"

Wanted = TypeVar("Wanted", bound=Result)


class OpenDatabase(Base):
    """Gives every analysis of a report the same Store, which records the imports that they draw on."""

    def __init__(self, path: Path, store: Store | None) -> None:
        super().__init__(path)
        self._store = store

    @property
    def store(self) -> Store:
        if self._store is None:
            raise ReldbError(
                "The case draws on stored records, and there is no database. Check --db or RELDB_DB."
            )
        return self._store

    def _reading(self) -> AbstractContextManager[Store]:
        return nullcontext(self.store)


@dataclass(frozen=True)
class Missing:
    """In place of a result that the records cannot give. `refusal` is what its own command would say."""

    refusal: str


Parts = Mapping[str, Result | Missing]


def attempt(analysis: Callable[[], Wanted]) -> Wanted | Missing:
    try:
        return analysis()
    except ReldbError as refusal:
        return Missing(str(refusal))


@dataclass(frozen=True)
class SourceFile:
    """A file as anyone who has it would see it: nothing here depends on when or where it was loaded."""

    kind: str
    file: str
    sha256: str
    records: int
    rejected: int
    summarised: bool
    import_ids: tuple[int, ...] = field(metadata=NOT_IN_JSON, repr=False)


def sources_of(imports: Sequence[Import]) -> tuple[SourceFile, ...]:
    """Each file once, however often it was loaded to no effect, by kind and then by name."""
    loads: dict[tuple[str, str], list[Import]] = {}
    for entry in imports:
        loads.setdefault((entry.kind, entry.sha256), []).append(entry)
    sources = []
    for (kind, sha256), (first, *later) in loads.items():
        counted = [first, *(entry for entry in later if entry.repeats is None)]  # other sheets of a workbook
        records = sum(entry.added + entry.unchanged + entry.revised for entry in counted)
        rejected = sum(entry.rejected for entry in counted)
        ids = tuple(entry.import_id for entry in (first, *later))
        sources.append(SourceFile(kind, first.file, sha256, records, rejected, first.summarised, ids))
    kinds = list(all_kinds())
    return tuple(sorted(sources, key=lambda source: (kinds.index(source.kind), source.file, source.sha256)))


@dataclass(frozen=True)
class Contents:
    request: Request
    parts: Parts
    verdicts: tuple[Verdict, ...] = ()
    seeds: tuple[int, ...] = ()  # none where nothing is drawn at random
    sources: tuple[SourceFile, ...] = ()

    def part(self, name: str, kind: type[Wanted]) -> Wanted | None:
        found = self.parts.get(name)
        return found if isinstance(found, kind) else None

    def figures(self) -> dict[str, Any]:
        """What is attached to the PDF, and what `verify` compares."""
        results = {
            name: {"missing": part.refusal} if isinstance(part, Missing) else part.to_dict()
            for name, part in self.parts.items()
        }
        return {
            "sources": to_json_value(self.sources),
            "verdicts": to_json_value(self.verdicts),
            "results": results,
        }
