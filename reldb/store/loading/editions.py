"""Stored reports that an edition of a public register lacks, and retiring them.

No file says that it is whole or newer. Its highest supplement and report number show how new it is, and it is taken
for an extract if it lacks many reports, or every report of some sort.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from duckdb import DuckDBPyConnection

from reldb.kinds import Kind
from reldb.read.public.profiles import kept_columns
from reldb.results import Notice, notice
from reldb.store.loading import supplements
from reldb.store.loading.merging import KEYED
from reldb.store.quoting import extra_cell, identifier
from reldb.wording import listed

# An edition may lack one stored record for this many that it holds.
_HELD_FOR_EACH_WITHDRAWN = 10
_FILTER_FIELDS = ("operator_id", "operator", "product")


@dataclass(frozen=True)
class _Row:
    """A row of the history. `sorts` are the values by which an extract may be filtered."""

    import_id: int
    key: str
    report: str
    supplement: int | None
    is_current: bool
    sorts: tuple[object, ...]


def check_edition(
    connection: DuckDBPyConnection, kind: Kind, edition: int, import_id: int, *, retire: bool
) -> Iterator[Notice]:
    """`edition` is the import that holds the file's rows: this one, or the one that it repeats."""
    imports = _history(connection, kind, edition)
    lacking, withdrawn = _compare(connection, imports, edition)
    if withdrawn and retire:
        last = max((row.supplement for row in imports[edition] if row.supplement is not None), default=None)
        yield _retire(connection, kind, import_id, {row.key: row.report for row in withdrawn}, last)
    elif withdrawn:
        yield _notice("registers.missing-from-edition", withdrawn)
    if retire and (kept := [row for row in lacking if row not in withdrawn]):
        yield _notice("registers.missing-from-edition.kept", kept)

    # An older edition that is loaded after a newer one can bring withdrawn reports.
    newer = [other for other, rows in imports.items() if _newness(rows, imports[edition]) > 0]
    if newer:
        newest = max(newer, key=lambda other: len(imports[other]))
        earlier = {row.key for other, rows in imports.items() if other != edition for row in rows}
        _, withdrawn = _compare(connection, _history(connection, kind, newest), newest)
        own = {row.key for row in imports[edition]} - earlier
        if added := [row for row in withdrawn if row.key in own]:
            yield _notice("registers.missing-from-edition.older", added, number=newest)


def retire_earlier_reading(
    connection: DuckDBPyConnection, kind: Kind, import_id: int, earlier: int
) -> Iterator[Notice]:
    """Records that are matched by their values would count twice when a later release reads more of a file."""
    rows = connection.execute(
        f"""SELECT record_key, {supplements.report_number(kind)} FROM {kind.name}
        WHERE record_key NOT IN (SELECT record_key FROM {KEYED}) AND record_key IN
            (SELECT record_key FROM {kind.name}_history GROUP BY ALL HAVING bool_and(import_id = {earlier}))"""
    ).fetchall()
    if rows:
        yield _retire(connection, kind, import_id, dict(rows), None)


def _retire(
    connection: DuckDBPyConnection, kind: Kind, import_id: int, names: dict[str, str], last: int | None
) -> Notice:
    connection.execute("INSERT INTO retired_records SELECT ?, unnest(?), ?", [import_id, list(names), last])
    supplements.remove_retired(connection, kind, import_id)
    shown = listed(sorted(set(names.values())))
    return notice("registers.missing-from-edition.retired", n=len(names), names=shown)


def _notice(key: str, rows: list[_Row], **values: int) -> Notice:
    return notice(key, n=len(rows), names=listed(sorted({row.report for row in rows})), **values)


def _history(connection: DuckDBPyConnection, kind: Kind, edition: int) -> defaultdict[int, list[_Row]]:
    """Each import's rows of the edition's register, from the edition's first year to its last."""
    assert kind.dated_by
    day, number = identifier(kind.dated_by), supplements.report_number(kind)
    year = day if kind.fields[kind.dated_by].type == "year" else f"year({day})"
    fields = [name for name, field in kind.fields.items() if field.vocabulary or name in _FILTER_FIELDS]
    sorts = [*map(identifier, fields), *map(extra_cell, kept_columns(kind, "filters"))]
    # A first import of which the edition holds nothing is another series of reports.
    sorts += [
        year,
        f"{day} < first_day",
        f"{day} > last_day",
        "min(import_id) OVER (PARTITION BY record_key)",
    ]
    rows = connection.execute(
        f"""SELECT import_id, record_key, {number}, {supplements.supplement(kind)},
            record_key IN (SELECT record_key FROM {kind.name}), {", ".join(sorts)}
        FROM {kind.name}_history JOIN (
            SELECT register, min({day}) AS first_day, max({day}) AS last_day, min({year}) AS first_year,
                max({year}) AS last_year
            FROM {kind.name}_history WHERE import_id = {edition} GROUP BY register) USING (register)
        WHERE {year} BETWEEN first_year AND last_year AND {number} IS NOT NULL ORDER BY import_id, place"""
    )
    imports = defaultdict(list)
    for import_id, key, report, supplement, is_current, *values in rows.fetchall():
        imports[import_id].append(_Row(import_id, key, report, supplement, is_current, tuple(values)))
    return imports


def _compare(
    connection: DuckDBPyConnection, imports: dict[int, list[_Row]], edition: int
) -> tuple[list[_Row], list[_Row]]:
    """The current records that the edition lacks, and those of them that it shows to be withdrawn."""
    own = imports[edition]
    held = {row.key for row in own}
    rejected = connection.execute("SELECT cells FROM rejected_rows WHERE import_id = ?", [edition]).fetchall()
    bad_rows = " ".join(cells or "" for (cells,) in rejected)
    latest = {row.key: row for rows in imports.values() for row in rows if row.is_current}
    lacking = [row for key, row in latest.items() if key not in held and f'"{row.report}"' not in bad_rows]
    if not lacking:
        return [], []

    newness = {other: _newness(own, rows) for other, rows in imports.items()}
    in_newer = {row.key for other, rows in imports.items() if newness[other] < 0 for row in rows}
    missing = _unfiltered([row for row in lacking if row.key not in in_newer], own)
    is_newer = all(newness[row.import_id] > 0 for row in missing)
    if len(missing) <= max(len(own) // _HELD_FOR_EACH_WITHDRAWN, is_newer and len(own) > 1):
        return lacking, missing
    # Even an extract shows that a report's later supplement has dropped one of its records.
    filed = {row.report: row.supplement or 0 for row in own}
    return lacking, [row for row in missing if filed.get(row.report, 0) > (row.supplement or 0)]


def _unfiltered(missing: list[_Row], own: list[_Row]) -> list[_Row]:
    """Where several missing reports share a value that the edition never has, it was filtered by that column."""
    filtered: set[_Row] = set()
    for place in range(len(own[0].sorts)):
        present = {row.sorts[place] for row in own}
        absent = [row for row in missing if row.sorts[place] not in present and present != {None}]
        reports = Counter(value for value, _ in {(row.sorts[place], row.report) for row in absent})
        if max(reports.values(), default=0) > 1:
            filtered.update(absent)
    return [row for row in missing if row not in filtered]


def _newness(rows: list[_Row], other: list[_Row]) -> int:
    """1 if `rows` are of a newer edition than `other`, -1 if of an older, and else 0."""
    numbered = all(any(row.supplement is not None for row in side) for side in (rows, other))
    ours, theirs = (
        (
            max((row.supplement or 0 for row in side), default=0) if numbered else 0,
            max((list(map(int, re.findall(r"[0-9]+", row.report))) for row in side), default=[]),
        )
        for side in (rows, other)
    )
    return (ours > theirs) - (ours < theirs)
