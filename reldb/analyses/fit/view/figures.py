"""Histograms under the fitted curves, probability plots and scatter plots."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from reldb.analyses.fit.result import FitResult, FitSet
from reldb.analyses.fit.view.labels import group_label, tick_label
from reldb.render.blocks import Figure
from reldb.render.plots import Axes, Canvas, legend_below, plot, plot_points
from reldb.stats.arrays import Floats
from reldb.stats.gram_charlier import GramCharlier
from reldb.wording import Language

_POINTS = 300
_MOST_CURVES = 8
_MOST_PAIRS = 6
_MARKERS = "os^Dv<>p"
_LEVELS = (1e-5, 0.001, 0.01, 0.1, 0.5, 0.9, 0.99, 0.999, 1 - 1e-5)


def density_figure(result: FitResult, say: Language) -> Figure:
    curves, field = result.curves, say.field(result.field)

    def draw(figure: Canvas) -> None:
        densities, probabilities = figure.subplots(1, 2)
        x = _x_grid([result])
        densities.stairs(curves.heights, curves.edges, fill=True, color="0.85", label=say("fit.observed"))
        plot_points(probabilities, curves.observed, ndtri(curves.levels), ".", color="0.55")
        for name, law in curves.laws.items():
            width = 1.6 if name == "kde" else 0.9
            densities.plot(x, law.pdf(x), linewidth=width, label=say(f"fit.law.{name}"))
            if name != "gram_charlier" or result.gram_charlier.valid:
                with np.errstate(divide="ignore"):
                    probabilities.plot(x, ndtri(law.cdf(x).clip(0, 1)), linewidth=width)
        if result.subgroups:
            _draw_means(densities, result, x, say)
        else:
            # A density can be infinite at a bound, so the axis is capped near the histogram.
            tallest = max(curves.heights.max(), curves.laws["kde"].pdf(x).max())
            lowest = min(float(law.pdf(x).min()) for law in curves.laws.values())
            densities.set_ylim(1.1 * min(lowest, 0), min(densities.get_ylim()[1], 1.5 * tallest))
        densities.set(xlabel=tick_label(field), ylabel=say("fit.density"))
        reach = max(float(np.abs(ndtri(curves.levels)).max()) + 0.5, 2.5)
        probabilities.set_yticks(ndtri(_LEVELS), [say.percent(level, 6) for level in _LEVELS])
        probabilities.set(xlabel=tick_label(field), ylabel=say("fit.below"), ylim=(-reach, reach))
        if np.abs(x).max() >= 1e5:  # long labels would run together
            densities.locator_params(axis="x", nbins=2)
            probabilities.locator_params(axis="x", nbins=2)
        legend_below(densities)

    return Figure(say("fit.figure.density", field=field), draw, 0.5)


def _draw_means(axes: Axes, result: FitResult, x: Floats, say: Language) -> None:
    series = result.gram_charlier
    curve = GramCharlier(series.mean, series.sd, series.skewness or 0, series.excess or 0)
    axes.plot(x, curve.pdf(x), linewidth=0.9, label=say("fit.law.of-means"))


def _x_grid(fits: Sequence[FitResult]) -> Floats:
    """The points to plot: the range of the values with a margin, cut at any physical bounds."""
    low, high, kde = min(fit.min for fit in fits), max(fit.max for fit in fits), fits[0].kde
    margin = 0.12 * (high - low)
    low = low - margin if kde.lower is None else max(low - margin, kde.lower)
    high = high + margin if kde.upper is None else min(high + margin, kde.upper)
    return np.linspace(low, high, _POINTS)


def groups_figure(fits: Sequence[tuple[str, FitResult]], say: Language) -> Figure:
    shown = sorted(fits, key=lambda item: -item[1].n)[:_MOST_CURVES] if len(fits) > _MOST_CURVES else fits
    field = say.field(fits[0][1].field)

    def draw(axes: Axes) -> None:
        x = _x_grid([fit for _, fit in shown])
        lines = [axes.plot(x, fit.curves.laws["kde"].pdf(x))[0] for _, fit in shown]
        axes.set(xlabel=field, ylabel=say("fit.density"), ylim=(0, None))
        legend_below(axes, lines, [tick_label(label) for label, _ in shown])

    key = "fit.figure.groups" if len(shown) == len(fits) else "fit.figure.largest-groups"
    return plot(say(key, field=field, count=len(shown)), draw)


def scatter_figure(result: FitSet, say: Language) -> Figure:
    pairs = list(dict.fromkeys(pair.fields for pair in result.correlations))[:_MOST_PAIRS]
    names = list(dict.fromkeys(pair.name for pair in result.correlations))[:_MOST_CURVES]
    columns = min(len(pairs), 3)
    rows = math.ceil(len(pairs) / columns)

    def draw(figure: Canvas) -> None:
        marks = {}
        for place, fields in enumerate(pairs, 1):
            axes = figure.add_subplot(rows, columns, place)
            for pair in result.correlations:
                if pair.fields == fields and pair.name in names:
                    style = names.index(pair.name)
                    label = tick_label(group_label(result.by, pair.name, say))
                    marks[label] = plot_points(
                        axes, *pair.points, _MARKERS[style], color=f"C{style}", markersize=2, alpha=0.6
                    )
            axes.set(xlabel=tick_label(say.field(fields[0])), ylabel=tick_label(say.field(fields[1])))
        if result.by:
            legend_below(axes, marks.values(), marks.keys(), markerscale=2)

    return Figure(say("fit.figure.scatter"), draw, 0.38 * rows)
