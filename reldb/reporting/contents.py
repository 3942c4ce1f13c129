"""The results in one report, and the source files that they were computed from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any

from reldb.kinds import all_kinds
from reldb.report_parts import Contribution, Coverage, Part, Request, Verdict
from reldb.results import NOT_IN_JSON, to_json_value
from reldb.store.loading.import_log import Import

# The `kind` of a source that is a calculation's case file, and so was never loaded.
CASE = "case"


@dataclass(frozen=True)
class SourceFile:
    """A file that a report draws on. No key depends on when or where it was loaded."""

    kind: Annotated[str, "Its kind of record, or `case` for a calculation's case file."]
    file: str
    sha256: str
    records: Annotated[int, "How many of its rows were loaded."]
    rejected: Annotated[int, "How many of its rows were rejected."]
    summarised: Annotated[bool, "Whether only summaries of this pressure log were stored."]
    import_ids: tuple[int, ...] = field(metadata=NOT_IN_JSON, repr=False)


def sources_of(imports: Sequence[Import]) -> tuple[SourceFile, ...]:
    """Each file once, even if it was loaded repeatedly. They are sorted by kind and then by name."""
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
    """`contributions` are in the order of their places."""

    request: Request
    contributions: Sequence[Contribution]
    sources: tuple[SourceFile, ...]

    @property
    def parts(self) -> dict[str, Part]:
        return {part.name: part for item in self.contributions for part in item.parts}

    @property
    def verdicts(self) -> tuple[Verdict, ...]:
        return tuple(verdict for item in self.contributions for verdict in item.verdicts)

    @property
    def coverage(self) -> list[Coverage]:
        """In the order of the kinds of record."""
        given = [coverage for item in self.contributions for coverage in item.coverage]
        return [coverage for kind in all_kinds() for coverage in given if coverage.kind == kind]

    def figures(self) -> dict[str, Any]:
        """What is attached to the PDF, and what `verify` compares."""
        return {
            "sources": to_json_value(self.sources),
            "verdicts": to_json_value(self.verdicts),
            "results": {name: part.result.to_dict() for name, part in self.parts.items()},
        }
