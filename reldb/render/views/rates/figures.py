"""Figures of failure rates."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from reldb.analyses.rates.result import Group, RatesResult
from reldb.render.blocks import Figure
from reldb.render.views.rates.labels import group_label
from reldb.stats.rates import Rate
from reldb.wording import Language

if TYPE_CHECKING:
    import matplotlib.figure


def groups_figure(groups: Sequence[Group], caption: str, say: Language) -> Figure:
    rated = [group for group in groups if group.rate is not None]
    shown = rated or groups

    def draw(figure: "matplotlib.figure.Figure") -> None:
        axes, places = figure.add_subplot(), np.arange(len(shown))
        if rated:
            rates, whiskers = _with_whiskers(rated)
            axes.errorbar(rates, places, xerr=whiskers, fmt="o", capsize=2.5, clip_on=False)
        else:
            axes.barh(places, [group.failures for group in shown])
            axes.locator_params(axis="x", integer=True)
        axes.set_yticks(places, [_clipped(group_label(group.values, say)) for group in shown])
        axes.set_ylim(len(shown) - 0.5, -0.5)
        axes.set_xlim(left=0)
        axes.set_xlabel(say("rates.axis.rate" if rated else "rates.column.failures"))

    return Figure(caption, draw, aspect=0.12 + 0.032 * max(len(shown), 3))


def years_figure(result: RatesResult, say: Language) -> Figure:
    rated = result.total.rate is not None

    def draw(figure: "matplotlib.figure.Figure") -> None:
        axes, years = figure.add_subplot(), [year.year for year in result.years]
        if rated:
            rates, whiskers = _with_whiskers(result.years)
            axes.errorbar(
                years, rates, whiskers, fmt="o", capsize=2, linewidth=0.9, label=say("rates.legend.year")
            )
            if pooled := [(year.year, year.five_year.rate) for year in result.years if year.five_year]:
                axes.plot(
                    *zip(*pooled, strict=True), "s--", markersize=3, label=say("rates.column.five-year")
                )
            axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
        else:
            axes.bar(years, [year.failures for year in result.years])
            axes.locator_params(axis="y", integer=True)
        ticks = range(years[0], years[-1] + 1, 1 + (years[-1] - years[0]) // 14)
        axes.set_xticks(ticks, [str(year) for year in ticks])
        axes.set_ylim(bottom=0)
        axes.set_xlabel(say("rates.field.year"))
        axes.set_ylabel(say("rates.axis.rate" if rated else "rates.column.failures"))

    return Figure(say("rates.years.figure" if rated else "rates.years.counts"), draw)


def _with_whiskers(rates: Sequence[Rate]) -> tuple[np.ndarray, np.ndarray]:
    rate, low, high = np.array([(item.rate, item.low, item.high) for item in rates], float).T
    return rate, np.array([rate - low, high - rate])


def _clipped(label: str) -> str:
    return label if len(label) <= 44 else label[:43] + "…"
