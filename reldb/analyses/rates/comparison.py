"""One group against another: rate ratios, groups that stand out, and an operator among its peers."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from reldb.analyses.rates.fields import RateQuery, exposure_fields, stored_values
from reldb.analyses.rates.groups import groups_of, name_of
from reldb.analyses.rates.matching import MatchedData, match_exposure
from reldb.analyses.rates.result import Funnel, Group, Outlier, Outliers, Peers, Value
from reldb.constants import CONFIDENCE
from reldb.errors import ReldbError, suggest
from reldb.names import LOOSE_FIELDS
from reldb.stats.rates import PER_KM, chance_counts, poisson_rate, rate_ratio, share_p_value
from reldb.store.records import Store

_COMPARED_FIELDS = ("segment", "pipeline", "operator", "operator_id")
_FEWEST_COMPARED = 3
_FUNNEL_POINTS = 150


def reference_value(store: Store, groups: Sequence[Group], name: str, asked: str) -> Value:
    """The value of the field that `--reference` means, under any spelling or id that `--where` takes."""
    stored = stored_values(store, name, (asked,), {}) if name in LOOSE_FIELDS else frozenset()
    values = {shown: g.values[name] for g in groups if (shown := name_of((g.values[name],)))}
    for shown, value in values.items():
        if value in stored or shown.casefold() == asked.casefold():
            return value
    raise ReldbError("rates.refusal.no-reference", value=asked, field=name, cure=suggest(asked, values))


def with_ratios(groups: Sequence[Group], by: Sequence[str], reference: Value) -> tuple[Group, ...]:
    """Each rate over the reference's, or else over the rest's, among groups that share the other field."""
    varied = by[:1] if reference is not None else exposure_fields(by)[:1]
    if not varied:
        return tuple(groups)

    def other_values(group: Group) -> tuple[Value, ...]:
        return tuple(value for name, value in group.values.items() if name not in varied)

    pools: dict[tuple[Value, ...], np.ndarray] = defaultdict(lambda: np.zeros(2))
    for group in groups:
        if group.exposure_km_years and reference in (None, group.values[varied[0]]):
            pools[other_values(group)] += group.failures, group.exposure_km_years

    def compared(group: Group) -> Group:
        if not group.exposure_km_years or (reference is not None and group.values[varied[0]] == reference):
            return group
        own = (group.failures, group.exposure_km_years)
        failures, exposure = (pools[other_values(group)] - (own if reference is None else 0)).tolist()
        return replace(group, ratio=rate_ratio(*own, round(failures), exposure))

    return tuple(map(compared, groups))


def outliers_of(matched: MatchedData, by: Sequence[str]) -> Outliers | None:
    """The segments or operators whose count is beyond chance, with Bonferroni's correction."""
    # Registers differ in their reporting rules, so outliers across several are sought only with --by.
    by_default = ["segment", "operator"] if len(matched.networks) == 1 else []
    for name in dict.fromkeys([*(name for name in by if name in _COMPARED_FIELDS), *by_default]):
        if matched.can_split(name):
            groups = [group for group in groups_of(matched, [name]) if group.name and group.exposure_km_years]
            if len(groups) >= _FEWEST_COMPARED and any(group.failures for group in groups):
                return _outliers(name, groups)
    return None


def _outliers(name: str, groups: Sequence[Group]) -> Outliers:
    sizes = np.array([group.exposure_km_years for group in groups], float)
    pooled = poisson_rate(sum(group.failures for group in groups), whole := float(sizes.sum()))
    level = (1 - CONFIDENCE) / len(groups)
    found = []
    for group, share in zip(groups, (sizes / whole).tolist(), strict=True):
        if (p_value := share_p_value(group.failures, pooled.failures, share)) < level:
            expected = pooled.failures * share
            found.append(
                Outlier(
                    **vars(poisson_rate(group.failures, group.exposure_km_years)),
                    name=str(group.name),
                    direction="high" if group.failures > expected else "low",
                    expected=expected,
                    p_value=p_value,
                )
            )
    failing = sizes[[group.failures > 0 for group in groups]]
    smallest = max(sizes.min(), failing.min() / 3)
    grid = np.geomspace(smallest / 1.3, min(sizes.max() * 1.3, whole), _FUNNEL_POINTS)
    counts = np.array([chance_counts(pooled.failures, min(size / whole, 1), level) for size in grid])
    low, high = PER_KM * counts.T / grid
    found.sort(key=lambda outlier: (outlier.direction, outlier.p_value, outlier.name))
    return Outliers(name, len(groups), pooled, level, tuple(found), Funnel(tuple(groups), grid, low, high))


def peers_of(matched: MatchedData, query: RateQuery) -> Peers | None:
    """The selected operator or segment against all others, in the same registers, systems and years."""
    chosen = [name for name in _COMPARED_FIELDS if name in query.exposure_filters]
    if not chosen or matched.cells.empty:
        return None
    name = chosen[0]
    everyone = match_exposure(list(matched.networks), query.without(name))

    keys = ["network", "year", *(["system"] if matched.cells["system"].notna().all() else [])]

    def others(frame: pd.DataFrame) -> pd.DataFrame:
        inside = pd.MultiIndex.from_frame(frame[keys]).isin(pd.MultiIndex.from_frame(matched.cells[keys]))
        return frame[inside & frame[name].notna() & ~query.matches(frame)]

    rest = poisson_rate(len(others(everyone.acts)), others(everyone.cells)["exposure"].sum())
    ratio = rate_ratio(len(matched.acts), matched.exposure, rest.failures, rest.exposure_km_years or 0)
    return Peers(name, rest, ratio) if ratio else None
