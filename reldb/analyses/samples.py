"""Stored values as samples: specimens clustered by heat, and readings weighted by time in blocks of days."""

import datetime as dt
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.typing import NDArray

from reldb.choices import MAX_GAP_H
from reldb.errors import NoDataError
from reldb.kinds import Kind, kind_named
from reldb.results import Notice, notice
from reldb.selection import Selection
from reldb.stats.arrays import Floats, Integers
from reldb.stats.bandwidth import FEWEST_CLUSTERS
from reldb.stats.blocks import time_blocks
from reldb.stats.sample import WeightedSample
from reldb.store.logs.pressure import SHORT_LOG_DAYS, Load, LogCoverage, load_of
from reldb.store.records import Store
from reldb.wording import Text, listed, text

if TYPE_CHECKING:
    import pandas as pd

_CERTIFICATES = kind_named("certificates")
HEAT_FIELDS = _CERTIFICATES.cluster_fields


@dataclass(frozen=True, kw_only=True, eq=False)
class Observations:
    """Numeric columns of equal length, with NaN for an empty cell. `load` is set if they come from a log."""

    numbers: dict[str, Floats]
    weights: Floats | None = None
    clusters: Integers | None = None
    load: Load | None = None
    warnings: tuple[Notice, ...] = ()

    def filled(self, *names: str) -> NDArray[np.bool_]:
        """A mask of the rows that have all of these fields, and a weight other than 0."""
        rows: NDArray[np.bool_] = np.all([~np.isnan(self.numbers[name]) for name in names], axis=0)
        return rows if self.weights is None else rows & (self.weights != 0)

    def count(self, rows: NDArray[np.bool_]) -> int:
        return int(self.load.readings[rows].sum() if self.load else rows.sum())

    def pooling_step(self, name: str) -> float:
        """The greatest error that a log's daily summaries put in this field; 0 without summaries."""
        log = self.load.coverage if self.load else None
        return (log and (log.resolution_mpa if name == "pressure_mpa" else log.resolution_c)) or 0.0

    def sample(self, name: str, rows: NDArray[np.bool_] | None = None) -> WeightedSample:
        rows = self.filled(name) if rows is None else rows
        if not rows.any():
            raise NoDataError("samples.no-values", field=name)
        values = self.numbers[name][rows]
        if self.load:
            return log_sample(self.load, values, rows)
        weights, clusters = (
            None if column is None else column[rows] for column in (self.weights, self.clusters)
        )
        return WeightedSample.of(values, weights, clusters)


def field_sample(store: Store, kind: Kind, field: str, selection: Selection) -> WeightedSample:
    """One field of the selected records. For a pressure log, use `log_observations`."""
    records = store.require(kind.name, selection, [field, *kind.cluster_fields])
    clusters = cluster_numbers(kind, records) if kind.clustered_by else None
    return Observations(numbers={field: records[field].to_numpy(float)}, clusters=clusters).sample(field)


def log_observations(store: Store, selection: Selection, max_gap_h: float = MAX_GAP_H) -> Observations:
    load = load_of(store, selection, max_gap_h=max_gap_h)
    return Observations(
        numbers={"pressure_mpa": load.pressure_mpa, "temperature_c": load.temperature_c},
        load=load,
        warnings=log_warnings(load.coverage),
    )


def log_sample(load: Load, values: Floats, rows: NDArray[np.bool_] | slice = slice(None)) -> WeightedSample:
    """`values`, one for each of `rows`, weighted by time and clustered in blocks of days."""
    seconds = load.seconds[rows]
    total = float(seconds.sum())
    blocks = time_blocks(load.slot[rows], values, seconds)
    return WeightedSample(values, seconds / total, blocks, total**2 / float(load.squared_seconds[rows].sum()))


def log_warnings(log: LogCoverage) -> tuple[Notice, ...]:
    found = []
    if log.gaps:
        longest = log.longest_gaps[0]
        found.append(
            notice(
                "samples.gaps",
                count=log.gaps,
                hours=log.gap_h,
                longest=longest.duration_h,
                start=longest.start,
            )
        )
    if log.sensors > 1:
        found.append(notice("samples.several-sensors", count=log.sensors))
    if log.is_short:
        found.append(notice("samples.short-log", days=SHORT_LOG_DAYS))
    if log.resolution_mpa or log.resolution_c:
        key = "samples.rounded-log.temperature" if log.resolution_c else "samples.rounded-log"
        found.append(notice(key, step=log.resolution_mpa or 0.0, kelvins=log.resolution_c))
    return tuple(found)


def label_numbers(labels: Iterable[Any]) -> Integers:
    """A number for each distinct label, in order of appearance. Each row without a label gets its own."""
    numbers: dict[Any, int] = {}
    keys = (object() if label is None or label != label else label for label in labels)
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], dtype=np.intp)


def cluster_numbers(kind: Kind, records: "pd.DataFrame") -> Integers:
    """A number for each row's cluster. A row that lacks part of its cluster's name is grouped by its identity."""
    clusters, identities = (
        records[list(names)].itertuples(index=False, name=None)
        for names in (kind.clustered_by, kind.identity)
    )
    named = records[list(kind.clustered_by)].notna().all(axis=1)
    rows = zip(named, clusters, identities, strict=True)
    return label_numbers(
        (is_named, cluster if is_named else identity) for is_named, cluster, identity in rows
    )


def heat_numbers(certificates: "pd.DataFrame") -> Integers:
    return cluster_numbers(_CERTIFICATES, certificates)


def usable_clusters(sample: WeightedSample) -> tuple[WeightedSample, tuple[Notice, ...]]:
    """Treats the values as independent, with a warning, if the clusters are too few to resample."""
    if sample.clusters is None or sample.cluster_count >= FEWEST_CLUSTERS:
        return sample, ()
    return replace(sample, clusters=None), (notice("samples.few-clusters", count=sample.cluster_count),)


def mixed_grades(grades: Iterable[str | None]) -> tuple[Notice, ...]:
    names = sorted({grade for grade in grades if grade})
    return (notice("samples.mixed-grades", grades=listed(names)),) if len(names) > 1 else ()


def group_name(value: object) -> str:
    """A field's value as the name of its group: 2021 and not 2021.0, a date without a time, yes or no."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dt.datetime):
        return value.date().isoformat()
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def merged_warnings(named: Sequence[tuple[str | Text, Sequence[Notice]]]) -> tuple[Notice, ...]:
    """Merges the groups' warnings of each kind into one: the first group's, with the others' names added."""
    by_kind: dict[str, list[tuple[str | Text, Notice]]] = {}
    for name, warnings in named:
        for warning in warnings:
            by_kind.setdefault(warning.text.key, []).append((name, warning))
    merged = []
    for (name, first), *others in by_kind.values():
        if len(others) + 1 == len(named) and all(warning == first for _, warning in others):
            merged.append(first)
            continue
        key = "samples.in-groups" if others else "samples.in-group"
        also = listed([other for other, _ in others])
        merged.append(Notice(first.code, text(key, name=name, warning=first.text, others=also)))
    return tuple(merged)


@dataclass(frozen=True)
class Skipped:
    """A group that has no result."""

    name: str | None
    reason: Annotated[str, "Why it has none, in English."]
