"""The life table, and the moments of a complete sample.

Source: Shchipachev, "Обеспечение надежности нефтегазовых объектов".
"""

import math
from dataclasses import dataclass

import numpy as np

from reldb.stats.arrays import Floats
from reldb.stats.steps import edges_up_to, round_step
from reldb.stats.survival.curve import Curve, count_up_to
from reldb.stats.survival.sample import LifeSample

MOST_ROWS = 1000
_MOST_GROUPS = 100


@dataclass(frozen=True)
class LifeInterval:
    """Ages over `start`, up to and including `end`. The rates are None where no unit was observed."""

    start: float
    end: float
    at_start: int
    entered: int
    failures: int
    censored: int
    reliability: float
    density: float | None
    hazard: float | None


def table_edges(sample: LifeSample, step: float | None) -> Floats:
    """Without a step, grouped data keep their groups, and others get a round step by Sturges' rule."""
    last = sample.last_age
    if step is None:
        grouped = sample.take(sample.grouped)
        bounds = np.unique(np.concatenate([[0, last], grouped.low, grouped.high]))
        if grouped.low.size and bounds.size <= _MOST_GROUPS and not splits_groups(sample, bounds):
            width = float(np.diff(bounds).min())
            even = _even_edges(sample, width) if last / width <= _MOST_GROUPS else bounds
            return bounds if splits_groups(sample, even) else even
        step = round_step(last, 3 + math.log2(sample.count.sum()))
    return _even_edges(sample, step)


def _even_edges(sample: LifeSample, step: float) -> Floats:
    last = sample.last_age
    edges = edges_up_to(last, step)
    # A spreadsheet's 0.30000000000000004 belongs to the row that ends at 0.3.
    ages = np.sort(np.concatenate([[0], sample.low, sample.high]))
    nearest = ages[np.searchsorted(ages, edges * (1 + 1e-9), "right") - 1]
    edges = np.where(nearest > edges * (1 - 1e-9), nearest, edges)
    # Beyond the last survivor the curve is unknown.
    edges[-1] = last if last in sample.low[~sample.failed] else max(edges[-1], last)
    return edges


def splits_groups(sample: LifeSample, edges: Floats) -> bool:
    grouped = sample.take(sample.grouped)
    return bool(np.any(np.searchsorted(edges, grouped.high) > np.searchsorted(edges, grouped.low, "right")))


def life_table(sample: LifeSample, curve: Curve, edges: Floats) -> tuple[LifeInterval, ...]:
    """density = (R at the start − R at the end)/Δt, and hazard = density/the mean of those two R.

    With no censoring these are n/(N Δt), and n/(Δt × the mean of those alive at the start and the end).
    """
    ends, failed = edges[1:], sample.failed

    def in_each(ages: Floats, counts: Floats) -> Floats:
        return np.diff(count_up_to(ages, counts, ends, "right"), prepend=0)

    late = sample.entry > 0
    failures = in_each(sample.high[failed], sample.count[failed])
    censored = in_each(sample.low[~failed], sample.count[~failed])
    entered = in_each(sample.entry[late], sample.count[late])
    change = entered - failures - censored
    at_start = sample.count[~late].sum() + change.cumsum() - change
    reliability = np.concatenate([[1.0], curve.at(ends)]).tolist()

    rows = []
    for place, (start, end) in enumerate(zip(edges.tolist(), ends.tolist(), strict=False)):
        before, after = reliability[place : place + 2]
        watched = before > 0 and at_start[place] + entered[place] > 0
        density = (before - after) / (end - start)
        rows.append(
            LifeInterval(
                start=start,
                end=end,
                at_start=round(at_start[place]),
                entered=round(entered[place]),
                failures=round(failures[place]),
                censored=round(censored[place]),
                reliability=after,
                density=density if watched else None,
                hazard=density / ((before + after) / 2) if watched else None,
            )
        )
    return tuple(rows)


def sample_moments(sample: LifeSample) -> tuple[float | None, float | None]:
    """Mean and sd (divisor N − 1), with an interval's midpoint. Censoring or late entry would bias them."""
    if not sample.failed.all() or sample.entry.any():
        return None, None
    ages, n = (sample.low + sample.high) / 2, float(sample.count.sum())
    mean = float((sample.count * ages).sum()) / n
    return mean, math.sqrt((sample.count * (ages - mean) ** 2).sum() / (n - 1)) if n > 1 else None
