"""The figures of a comparison."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from reldb.analyses.compare.result import CompareResult, Group
from reldb.analyses.compare.view.labels import Labels
from reldb.render.blocks import Figure
from reldb.render.plots import Axes, legend_above, legend_beside, name_rows, plot

MOST_ROWS = 30
_MOST_CURVES = 5
_MARKERS = "os^Dv"
_LONGEST_NAME = 32


def figures(result: CompareResult, labels: Labels) -> Iterator[Figure]:
    say, groups = labels.say, result.groups
    curves = [group for group in groups if group.density]
    if 0 < len(curves) <= _MOST_CURVES:
        yield plot(say("compare.figure.densities", property=labels.property), _densities, curves, labels)
    if len(groups) > max(len(curves), 1) or len(curves) > _MOST_CURVES:
        caption = say("compare.figure.ranges", property=labels.property)
        if len(groups) > MOST_ROWS:
            caption += ". " + say(
                f"compare.figure.weakest.{labels.side}", shown=MOST_ROWS, groups=len(groups)
            )
            groups = tuple(sorted(groups, key=_margin)[:MOST_ROWS])
        yield plot(caption, _ranges, groups, labels, aspect=rows_aspect(len(groups)))
    dated = [group for group in result.groups if group.drift]
    if 0 < len(dated) <= _MOST_CURVES:
        yield plot(say("compare.figure.drift", property=labels.property), _drift, dated, labels)


def rows_aspect(rows: int) -> float:
    return 0.18 + 0.027 * rows


def name_groups(axes: Axes, names: Sequence[str]) -> None:
    name_rows(axes, [_shortened(name) for name in names], margin=0.6)
    axes.grid(False, axis="y")


def _shortened(name: str) -> str:
    """Cut in the middle, since names often differ at their ends."""
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"


def _margin(group: Group) -> float:
    return (
        group.min - (group.specified_minimum or 0)
        if group.specified_maximum is None
        else group.specified_maximum - group.max
    )


def _legend(axes: Axes, groups: Sequence[Group], labels: Labels, *, vertical: bool) -> None:
    """Draws the specified limits and the legend. Names are passed, as matplotlib hides labels that start with `_`."""
    handles = list(axes.get_legend_handles_labels()[0])
    names = [_shortened(labels.group(group)) for group in groups]
    for limit in sorted({group.limit for group in groups if group.limit is not None}):
        handles.append(
            (axes.axvline if vertical else axes.axhline)(limit, color="black", linewidth=0.8, linestyle="-")
        )
        names.append(f"{labels.say(f'compare.column.{labels.side}')} {labels.say.short(limit)}")
    legend_beside(axes, handles, names)


def _densities(axes: Axes, groups: Sequence[Group], labels: Labels) -> None:
    reach = max(group.sd or 0 for group in groups)
    x = np.linspace(max(min(g.min for g in groups) - reach, 0), max(g.max for g in groups) + reach, 400)
    curves = [group.density(x) for group in groups if group.density]
    peak = max(curve.max() for curve in curves)
    for place, (group, curve) in enumerate(zip(groups, curves, strict=True), 1):
        (line,) = axes.plot(x, curve, label=str(place))
        rug = np.unique(np.quantile(group.values, np.linspace(0, 1, 1000), method="nearest"))
        axes.plot(rug, np.full(rug.size, -0.045 * place * peak), "|", color=line.get_color(), markersize=5)
    axes.set_yticks([tick for tick in axes.get_yticks() if 0 <= tick <= 1.05 * peak])
    density = labels.say("compare.figure.density")
    axes.set(xlabel=labels.axis, ylabel=f"{density}, 1/{labels.unit}" if labels.unit else density)
    _legend(axes, groups, labels, vertical=True)


def _ranges(axes: Axes, groups: Sequence[Group], labels: Labels) -> None:
    rows, say = np.arange(len(groups)), labels.say
    lowest, highest = [group.min for group in groups], [group.max for group in groups]
    axes.hlines(rows, lowest, highest, color="0.6", linewidth=2, label=say("compare.figure.range"))
    axes.plot([group.mean for group in groups], rows, "o", markersize=4, label=say("compare.figure.mean"))
    if judged := [(row, group.limit) for row, group in enumerate(groups) if group.limit is not None]:
        places, limits = np.transpose(judged)
        axes.vlines(
            limits, places - 0.5, places + 0.5, color="black", label=say(f"compare.column.{labels.side}")
        )
    name_groups(axes, [labels.group(group) for group in groups])
    axes.set_xlabel(labels.axis)
    legend_above(axes)


def _drift(axes: Axes, groups: Sequence[Group], labels: Labels) -> None:
    for group, marker in zip(groups, _MARKERS, strict=False):
        assert group.drift
        years, means = group.timeline
        ends = np.array([years.min(), years.max()])
        trend = means.mean() + group.drift.per_year * (ends - years.mean())
        (line,) = axes.plot(ends, trend, visible=group.drift.significant)
        shown = slice(None, None, 1 + years.size // 1000)
        style: dict[str, Any] = {
            "markersize": 3.5,
            "color": line.get_color(),
            "fillstyle": "none",
            "label": marker,
        }
        axes.plot(years[shown], means[shown], marker, **style)
    axes.set(xlabel=labels.say.field("year"), ylabel=labels.axis)
    _legend(axes, groups, labels, vertical=False)
