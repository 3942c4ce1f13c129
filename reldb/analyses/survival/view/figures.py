"""The reliability curve with the fitted laws, and probability plots."""

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from reldb.analyses.survival.result import FittedLaw, SurvivalResult
from reldb.render.plots import Axes, Canvas, legend_beside, plot_points
from reldb.stats.laws import Law
from reldb.wording import Language

_MOST_DRAWN = 1000
_PERCENT_TICKS = np.array([1e-4, 1e-3, 0.01, 0.1, 0.3, 1, 3, 10, 30, 50, 70, 90, 99, 99.9])
_DASHES = ("--", "-.", ":", (0, (6, 2, 1, 2, 1, 2)))
Item = TypeVar("Item")


def _downsampled(items: Sequence[Item]) -> list[Item]:
    """Keeps evenly spaced items, and every item of both tails, where single points matter."""
    stride, tail = len(items) // _MOST_DRAWN + 1, _MOST_DRAWN // 20
    return list(items) if stride == 1 else [*items[:tail], *items[tail:-tail:stride], *items[-tail:]]


def ranked_laws(result: SurvivalResult) -> list[FittedLaw]:
    return [law for name in result.ranking if (law := result.laws[name])]


def _reliability_at_entry(result: SurvivalResult, law: Law) -> float:
    """The law's reliability at the first entry, on which the observed curve is conditional."""
    return float(law.sf(result.first_age)) if result.first_age else 1.0


def draw_curve(axes: Axes, result: SurvivalResult, age_label: str, say: Language) -> None:
    points = _downsampled(result.curve)
    ages = [result.first_age, *(point.age for point in points), result.last_age]

    def stepped(values: list[float | None]) -> list[float]:
        known = [1.0, *(np.nan if value is None else value for value in values)]
        return [*known, known[-1]]

    observed = stepped([point.reliability for point in points])
    axes.step(ages, observed, where="post", color="black", linestyle="-", label=say("survival.observed"))
    lows, highs = stepped([point.low for point in points]), stepped([point.high for point in points])
    axes.fill_between(ages, lows, highs, step="post", color="0.85", linewidth=0)
    grid = np.linspace(result.first_age, result.last_age, 200)
    laws = [fitted.fit.law for fitted in ranked_laws(result)]
    for law, dashes in zip(laws, _DASHES, strict=False):
        entered = law.cumulative_hazard(result.first_age) if result.first_age else 0
        fitted = np.exp(entered - law.cumulative_hazard(grid))
        axes.plot(grid, fitted, linestyle=dashes, label=say(f"survival.law.{law.name}"))
    axes.set(xlabel=age_label, ylabel=say("law.axis.reliability"), xlim=(0, None))
    axes.set_ylim(max(axes.get_ylim()[0], 0), None)
    legend_beside(axes)


def plotted_failures(result: SurvivalResult) -> list[tuple[float, float]]:
    """(age, reliability) at the middle of each step of the curve, or at its foot for interval data."""
    before = [1.0, *(point.reliability for point in result.curve)]
    places = [
        (point.age, point.reliability if result.interval_failures else (above + point.reliability) / 2)
        for above, point in zip(before, result.curve, strict=False)
    ]
    return _downsampled(
        [(age, reliability) for age, reliability in places if age > 0 and 1e-9 < reliability < 1]
    )


def draw_probability_plots(result: SurvivalResult, age_label: str, say: Language, figure: Canvas) -> None:
    laws = [fitted.fit.law for fitted in ranked_laws(result)]
    ages, reliabilities = np.array(plotted_failures(result)).T
    for place, law in enumerate(laws, 1):
        axes = figure.add_subplot(-(-len(laws) // 2), min(len(laws), 2), place)
        failed = np.minimum(1 - reliabilities * _reliability_at_entry(result, law), 1 - 1e-12)
        plot_points(axes, ages, law.standard.quantile(failed), "o", markersize=2.5, color="black")
        ends = [0.8 * ages[0], 1.1 * ages[-1]]
        axes.plot(ends, law.z(ends), linestyle="-")
        axes.set_xscale("linear" if law.name == "normal" else "log")
        axes.set(title=say(f"survival.law.{law.name}"), xlabel=age_label, ylabel=say("survival.axis.failed"))
        _label_percents(axes, law, say)


def _label_percents(axes: Axes, law: Law, say: Language) -> None:
    low, high = axes.get_ylim()
    ticks: dict[float, str] = {}
    for percent in _PERCENT_TICKS:
        place = float(law.standard.quantile(percent / 100))
        if low <= place <= high and place > max(ticks, default=-np.inf) + (high - low) / 14:
            ticks[place] = say.short(percent)
    if len(ticks) < 2:
        places = np.linspace(low, high, 5)[1:-1]
        ticks = {z: say.short(-100 * np.expm1(law.standard.log_sf(z)), 3) for z in places}
    axes.set_yticks(list(ticks), list(ticks.values()))
