"""Failures and their exposure, group by group and year by year."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import pandas as pd

from reldb.analyses.rates.fields import CLASSED, SPLITTING, splitting
from reldb.analyses.rates.period import new_year
from reldb.analyses.rates.result import Group, Value, Year
from reldb.analyses.rates.study import Study
from reldb.stats.rates import poisson_rate

Key = tuple[Value, ...]
POOLED_YEARS = 5
_WHOLE_NUMBERS = ("year", "installed")
ORDERED = (*_WHOLE_NUMBERS, *CLASSED, "outer_diameter_mm", "wall_mm")


def tally(study: Study, names: Sequence[str]) -> dict[Key, tuple[int, float | None]]:
    """Failures and km·years for each combination of values, those with no failure included."""
    split = splitting(names)
    shared = [name for name in names if name not in SPLITTING]
    exposure: dict[Key, float] = defaultdict(float)
    if all(study.can_split(name) for name in split) and len(study.cells):
        sums = study.cells.groupby(split or ["year"], dropna=False, sort=False)["exposure"].sum()
        for key, km_years in zip(_keys(sums.index.to_frame(), split), sums, strict=True):
            exposure[key] += km_years
    # An act that is on no segment and lacks a value may belong to any group, not only to the unnamed one.
    for key in _keys(study.acts[~study.acts["on_segment"]], split):
        if None in key:
            exposure.pop(key, None)

    counts = Counter(zip(_keys(study.acts, split), _keys(study.acts, shared), strict=True))
    kinds = dict.fromkeys(kind for _, kind in counts) if shared else [()]
    found = {}
    for pipe, kind in dict.fromkeys([*counts, *((pipe, kind) for pipe in exposure for kind in kinds)]):
        values = dict(zip([*split, *shared], [*pipe, *kind], strict=True))
        found[tuple(values[name] for name in names)] = counts[pipe, kind], exposure.get(pipe)
    return found


def groups_of(study: Study, names: Sequence[str]) -> tuple[Group, ...]:
    """In the order of years or classes; otherwise the surest high rate first, by its lower limit."""
    groups = [
        Group(
            **vars(poisson_rate(failures, exposure)),
            name=name_of(key),
            values=dict(zip(names, key, strict=True)),
            share=failures / len(study.acts) if len(study.acts) else None,
        )
        for key, (failures, exposure) in tally(study, names).items()
    ]
    return tuple(sorted(groups, key=_place))


def years_of(study: Study) -> tuple[Year, ...]:
    counts = study.acts["year"].value_counts()
    if study.cells.empty:
        return tuple(
            Year(
                **vars(poisson_rate(counts.get(year, 0), None)),
                year=year,
                partial=study.start.isoformat() > f"{year}-01-01" or study.end.isoformat() < f"{year}-12-31",
                five_year=None,
            )
            for year in range(study.start.year, study.end.year + 1)
        )
    table = study.cells.groupby("year").agg(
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
    """The place of a year, a size or a class (`10-20`, `60+`) among its like."""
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


def _place(group: Group) -> tuple[Any, ...]:
    ranks = [rank_of(name, value) for name, value in group.values.items() if name in ORDERED]
    unnamed = None in group.values.values()
    worst_first = -(group.low or 0), -group.failures, -(group.exposure_km_years or 0)
    return *ranks, unnamed, *worst_first, group.name or ""
