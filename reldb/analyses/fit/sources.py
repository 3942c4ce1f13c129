"""Where the numbers of a fit come from: stored records, a pressure log or a file."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from reldb.analyses.samples import (
    Observations,
    cluster_numbers,
    group_name,
    label_numbers,
    log_observations,
    mixed_grades,
)
from reldb.declaration import Arguments
from reldb.errors import NoDataError, ReldbError, suggest
from reldb.kinds import Field, Kind, kind_named
from reldb.read.staging import ReadOptions
from reldb.results import notice
from reldb.stats.arrays import Floats, Integers
from reldb.store.records import Store
from reldb.wording import Flag

_NUMERIC = ("number", "integer", "year")
_MOST_COUNTED = 20_000_000
_MOST_GROUPS = 1000


@dataclass(frozen=True)
class FitData:
    """Observations by group. Without `by`, the one group is named None."""

    name: str
    fields: tuple[Field, ...]
    groups: dict[str | None, Observations]


def read_stored(store: Store, kind_name: str, names: Sequence[str], options: Arguments) -> FitData:
    kind = kind_named(kind_name)
    fields = tuple(dict.fromkeys(_numeric_field(kind, name) for name in names))
    if kind.is_log:
        return FitData(kind.name, fields, _log_groups(store, kind, options))
    if options.counts is None:
        options = options.replace(counts=kind.counted_by)
    numeric = {field.name: field.name for field in fields}
    numeric |= {name: _numeric_field(kind, name).name for name in (options.weights, options.counts) if name}
    labels = [name for name in (options.by, options.cluster) if name]
    context = [*kind.cluster_fields, *kind.alike_in, *kind.censored_by]
    records = store.require(kind.name, options.selection, [*numeric.values(), *labels, *context])
    numbers = {name: records[field].to_numpy(float) for name, field in numeric.items()}
    groups = {}
    for name, rows in _group_rows(
        {key: records[key].to_numpy(object) for key in labels}, len(records), options
    ):
        part = records.iloc[rows]
        warnings = mixed_grades(part["grade"]) if "grade" in kind.alike_in else ()
        if any(part[field].dropna().ne(kind.fields[field].default or 0).any() for field in kind.censored_by):
            warnings = (notice("fit.censored"),)
        clusters = label_numbers(part[options.cluster]) if options.cluster else None
        if kind.clustered_by and clusters is None:
            clusters = cluster_numbers(kind, part)
        groups[name] = replace(_observations(numbers, rows, clusters, options), warnings=warnings)
    return FitData(kind.name, fields, groups)


def read_file(path: Path, columns: Sequence[str], reading: ReadOptions, options: Arguments) -> FitData:
    from reldb.read.files import read_numbers

    selection = options.selection
    if selection.start or selection.end:
        raise ReldbError("fit.dates-of-file")
    weighting = [name for name in (options.weights, options.counts) if name]
    if weighting and not columns:
        raise ReldbError("fit.name-a-column")
    labels = [name for name in (options.by, options.cluster, *selection.where) if name]
    read = read_numbers(
        path, list(dict.fromkeys([*columns, *weighting])), reading, labels=list(dict.fromkeys(labels))
    )
    names = list(dict.fromkeys(columns or read.numbers))
    kept = _matching(read.labels, selection.where, read.numbers[names[0]].size)
    numbers = {name: column[kept] for name, column in read.numbers.items()}
    texts = {name: column[kept] for name, column in read.labels.items()}
    groups = {}
    for name, rows in _group_rows(texts, int(kept.sum()), options):
        clusters = label_numbers(texts[options.cluster][rows]) if options.cluster else None
        groups[name] = replace(_observations(numbers, rows, clusters, options), warnings=read.warnings)
    return FitData(path.name, tuple(Field(name, "number") for name in names), groups)


def _numeric_field(kind: Kind, name: str) -> Field:
    field = kind.field(name)
    if field.type not in _NUMERIC:
        numeric = [known.name for known in kind.fields.values() if known.type in _NUMERIC]
        raise ReldbError("fit.not-a-number", kind=kind.name, field=field.name, cure=suggest("", numeric))
    return field


def _log_groups(store: Store, kind: Kind, options: Arguments) -> dict[str | None, Observations]:
    for option in ("weights", "counts", "cluster", "subgroup"):
        if getattr(options, option) is not None:
            raise ReldbError("fit.not-for-log", option=Flag(f"--{option}", "fit"))
    selection, by = options.selection, options.by
    if by is None:
        return {None: log_observations(store, selection, options.max_gap_h)}
    if by not in ("segment", "sensor", "year"):
        raise ReldbError("fit.log-groups", by=by)
    names = [str(value) for value in store.distinct(kind.name, by, selection)]
    if (
        by == "sensor"
        and "sensor" not in selection.where
        and store.count(kind.name, selection.plus(sensor=""))
    ):
        names.append("")
    if not names:
        raise store.nothing_matches(kind.name, selection)
    return {
        name or None: log_observations(store, selection.plus(**{by: name}), options.max_gap_h)
        for name in names
    }


def _matching(
    labels: Mapping[str, NDArray[Any]], where: Mapping[str, Sequence[str]], rows: int
) -> NDArray[np.bool_]:
    kept = np.ones(rows, dtype=bool)
    for column, wanted in where.items():
        folded = {value.casefold() for value in wanted}
        kept &= np.array([(label or "").casefold() in folded for label in labels[column]], dtype=bool)
        if not kept.any():
            cure = suggest(wanted[0], sorted({label for label in labels[column] if label}))
            raise NoDataError("fit.no-rows", column=column, value=wanted[0], cure=cure)
    return kept


def _group_rows(
    labels: Mapping[str, NDArray[Any]], count: int, options: Arguments
) -> list[tuple[str | None, Integers]]:
    """Groups in the order of their values, with the rows that have no value last."""
    if options.by is None:
        return [(None, np.arange(count))]
    rows: dict[Any, list[int]] = {}
    for row, label in enumerate(labels[options.by]):
        rows.setdefault(None if label is None or label != label else label, []).append(row)
    if len(rows) > _MOST_GROUPS:
        raise ReldbError("fit.too-many-groups", by=options.by, count=len(rows))
    ordered = sorted(rows, key=lambda label: (label is None, label))
    return [(None if label is None else group_name(label), np.array(rows[label])) for label in ordered]


def _observations(
    numbers: Mapping[str, Floats], rows: Integers, clusters: Integers | None, options: Arguments
) -> Observations:
    """The chosen rows, each repeated by its count. `clusters` has one item for each of `rows`."""
    if options.counts:
        counts = numbers[options.counts][rows]
        if not ((counts >= 0) & (counts == np.rint(counts))).all() or counts.sum() > _MOST_COUNTED:
            raise ReldbError("fit.bad-counts", field=options.counts, most=_MOST_COUNTED)
        repeats = counts.astype(np.intp)
        rows, clusters = np.repeat(rows, repeats), None if clusters is None else np.repeat(clusters, repeats)
    columns = {name: column[rows] for name, column in numbers.items()}
    return Observations(
        numbers=columns, weights=columns[options.weights] if options.weights else None, clusters=clusters
    )
