"""Failures and their exposure, group by group and year by year."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import pandas as pd

from reldb.analyses.rates.fields import CLASSED, exposure_fields
from reldb.analyses.rates.matching import MatchedData
from reldb.analyses.rates.period import new_year
from reldb.analyses.rates.result import Group, Value, Year
from reldb.stats.rates import poisson_rate

Key = tuple[Value, ...]
POOLED_YEARS = 5
_WHOLE_NUMBERS = ("year", "installed")
ORDERED = (*_WHOLE_NUMBERS, *CLASSED, "outer_diameter_mm", "wall_mm")


def count_by_group(matched: MatchedData, names: Sequence[str]) -> dict[Key, tuple[int, float | None]]:
    """Failures and km·years for each combination of values, those with no failure included."""
    split = exposure_fields(names)
    shared = [name for name in names if name not in split]
    exposure: dict[Key, float] = defaultdict(float)
    if all(matched.can_split(name) for name in split) and len(matched.cells):
        sums = matched.cells.groupby(split or ["year"], dropna=False, sort=False)["exposure"].sum()
        for key, km_years in zip(_keys(sums.index.to_frame(), split), sums, strict=True):
            exposure[key] += km_years
    # An act with no segment and a blank field may belong to any group, so the blank group gets no rate.
    for key in _keys(matched.acts[~matched.acts["on_segment"]], split):
        if None in key:
            exposure.pop(key, None)

    counts = Counter(zip(_keys(matched.acts, split), _keys(matched.acts, shared), strict=True))
    kinds = dict.fromkeys(kind for _, kind in counts) if shared else [()]
    found = {}
    for pipe, kind in dict.fromkeys([*counts, *((pipe, kind) for pipe in exposure for kind in kinds)]):
        values = dict(zip([*split, *shared], [*pipe, *kind], strict=True))
        found[tuple(values[name] for name in names)] = counts[pipe, kind], exposure.get(pipe)
    return found


def groups_of(matched: MatchedData, names: Sequence[str]) -> tuple[Group, ...]:
    """Sorted by year, size or class; other groups by their rate's lower limit, the highest first."""
    groups = [
        Group(
            **vars(poisson_rate(failures, exposure)),
            name=name_of(key),
            values=dict(zip(names, key, strict=True)),
            share=failures / len(matched.acts) if len(matched.acts) else None,
        )
        for key, (failures, exposure) in count_by_group(matched, names).items()
    ]
    return tuple(sorted(groups, key=_sort_key))


def years_of(matched: MatchedData) -> tuple[Year, ...]:
    counts = matched.acts["year"].value_counts()
    if matched.cells.empty:
        return tuple(
            Year(
                **vars(poisson_rate(counts.get(year, 0), None)),
                year=year,
                partial=matched.start.isoformat() > f"{year}-01-01"
                or matched.end.isoformat() < f"{year}-12-31",
                five_year=None,
            )
            for year in range(matched.start.year, matched.end.year + 1)
        )
    table = matched.cells.groupby("year").agg(
        exposure=("exposure", "sum"), since=("since", "min"), until=("until", "max")
    )
    table["failures"] = counts.reindex(table.index, fill_value=0)
    years = []
    for year in table.index:
        row, pooled = table.loc[year], table.loc[year - POOLED_YEARS + 1 : year]
        five_year = poisson_rate(pooled["failures"].sum(), pooled["exposure"].sum())
        years.append(
            Year(
                **vars(poisson_rate(int(row["failures"]), row["exposure"])),
                year=int(year),
                partial=bool(row["since"] > new_year(year) or row["until"] < new_year(year + 1)),
                five_year=five_year if len(pooled) == POOLED_YEARS else None,
            )
        )
    return tuple(years)


def name_of(key: Key) -> str | None:
    if all(value is None for value in key):
        return None
    return " / ".join("?" if v is None else f"{v:g}" if isinstance(v, float) else str(v) for v in key)


def rank_of(name: str, value: Value) -> float:
    """The sort key of a year, a size or a class (`10-20`, `60+`)."""
    if value is None:
        return float("inf")
    return float(str(value).rstrip("+").partition("-")[0] if name in CLASSED else value)


def _keys(frame: pd.DataFrame, names: Sequence[str]) -> list[Key]:
    columns = [[_plain(name, value) for value in frame[name].tolist()] for name in names]
    return list(zip(*columns, strict=True)) if names else [()] * len(frame)


def _plain(name: str, value: Any) -> Value:
    if pd.isna(value):
        return None
    if name in _WHOLE_NUMBERS:
        return int(value)
    # Sizes converted from inches differ in their last bits.
    return round(value, 3) if isinstance(value, float) else str(value)


def _sort_key(group: Group) -> tuple[Any, ...]:
    ranks = [rank_of(name, value) for name, value in group.values.items() if name in ORDERED]
    unnamed = None in group.values.values()
    worst_first = -(group.low or 0), -group.failures, -(group.exposure_km_years or 0)
    return *ranks, unnamed, *worst_first, group.name or ""
