import math
from collections.abc import Iterable, Iterator

import numpy as np
from scipy.special import ndtri

from reldb.analyses.calc.tolerance.result import ToleranceResult
from reldb.analyses.calc.view import fill, heading, inputs_table, unit_label
from reldb.render.blocks import Block, Facts, Formula, Paragraph, finding
from reldb.render.plots import Axes, legend_below, mark_x, mark_y, plot, plot_points
from reldb.stats.laws import Law
from reldb.wording import Language


def view(result: ToleranceResult, say: Language) -> Iterable[Block]:
    yield heading(result, say)
    limits = {end: _shown(value, result, say) for end, value in _limits(result).items()}
    yield finding(
        say(
            "tolerance.finding",
            aim=_aim(result, say),
            limits=say(f"tolerance.limits.{result.side}", **limits),
        )
    )
    if result.verdict:
        measured = _with_unit(result.measured, 9, result.unit, say)
        yield finding(say(f"tolerance.verdict.{result.verdict}", measured=measured))
    yield Facts(list(_facts(result, say)))
    if result.target == "safety-factor":
        yield Paragraph(say(f"tolerance.factor.{result.side}"), "note")
    if result.law == "normal" and result.sd:
        yield plot(say("tolerance.figure"), _draw_law, result, say)
    elif result.rate:
        yield plot(say("tolerance.figure.drift"), _draw_drift, result, say)
    yield inputs_table(result.inputs, say)
    yield from _working(result, say)


def _limits(result: ToleranceResult) -> dict[str, float]:
    return {
        end: value for end, value in (("lower", result.lower), ("upper", result.upper)) if value is not None
    }


def _shown(value: float, result: ToleranceResult, say: Language) -> str:
    """With enough digits to resolve about a hundredth of the sd."""
    digits = 3 + math.floor(math.log10(abs(value) / result.sd)) if result.sd and abs(value) > result.sd else 4
    return _with_unit(value, min(max(digits, 4), 15) if result.sd else 6, result.unit, say)


def _with_unit(value: float | None, digits: int, unit: str | None, say: Language) -> str:
    return f"{say.short(value, digits)} {unit_label(unit, say)}".rstrip()


def _aim(result: ToleranceResult, say: Language) -> str:
    given = {item.key: _with_unit(item.value, 15, item.unit, say) for item in result.inputs}
    aims = ("reliability", "period", "safety_factor", "lower_cost")
    return ", ".join(say(f"tolerance.aim.{key}", value=given[key]) for key in aims if key in given)


def _facts(result: ToleranceResult, say: Language) -> Iterator[tuple[str, str]]:
    kinds = (say(f"tolerance.digit.{place}{digit}") for place, digit in enumerate(result.type, 1))
    yield say("tolerance.type"), f"{result.type}: {', '.join(kinds)}"
    if result.law:
        yield say("tolerance.law"), say(f"calc.law.{result.law}")
    yield say("tolerance.final-mean" if result.rate else "calc.input.mean"), _shown(result.mean, result, say)
    if result.sd is not None:
        yield say("calc.input.sd"), _shown(result.sd, result, say)
    for end, q in (("lower", result.lower_q), ("upper", result.upper_q)):
        if q is not None:
            yield say(f"tolerance.beyond.{end}"), say.probability(q)
    if result.cost is not None:
        yield say("tolerance.cost"), say.number(result.cost)
        yield say("tolerance.symmetric-cost"), say.number(result.symmetric_cost)


def _axis_label(result: ToleranceResult, say: Language) -> str:
    return ", ".join(filter(None, (say("tolerance.parameter"), unit_label(result.unit, say))))


def _draw_law(axes: Axes, result: ToleranceResult, say: Language) -> None:
    assert result.sd
    values = result.mean + result.sd * np.linspace(-5, 5, 300)
    axes.plot(values, Law("normal", result.mean, result.sd).pdf(values))
    for (end, limit), dashes in zip(_limits(result).items(), ("--", "-."), strict=False):
        mark_x(axes, limit, dashes, say(f"tolerance.{end}"))
    if result.measured is not None:
        plot_points(axes, result.measured, 0, "^", markersize=7, label=say("calc.input.measured"))
    per_unit = f", 1/{unit_label(result.unit, say)}" if result.unit else ""
    axes.set(xlabel=_axis_label(result, say), ylabel=say("tolerance.density") + per_unit)
    legend_below(axes)


def _draw_drift(axes: Axes, result: ToleranceResult, say: Language) -> None:
    assert result.rate
    period = result.given("period")
    axes.plot([0, period], [result.mean - result.rate * period, result.mean], label=say("calc.input.mean"))
    for (end, limit), dashes in zip(_limits(result).items(), ("--", "-."), strict=False):
        mark_y(axes, limit, dashes, say(f"tolerance.{end}"))
    axes.set(xlabel=say("tolerance.time"), ylabel=_axis_label(result, say))
    legend_below(axes)


def _dependence(result: ToleranceResult, start: float, say: Language) -> Iterator[Formula]:
    given = {item.key: item.value for item in result.inputs}
    tables = [key.rpartition(".")[0] for key in given if key.endswith(".sensitivity")]

    def terms(name: str, joint: str) -> str:
        pairs = ((given[f"{table}.sensitivity"], given.get(f"{table}.{name}", 0)) for table in tables)
        return joint.join(fill("{} × {}", say, *pair) for pair in pairs)

    own = given["mean" if "mean" in given else "sample"]
    yield Formula(
        say("calc.input.mean"),
        "m = m0 + Σ si Δi",
        fill(f"{{}} + {terms('shift', ' + ')} = {{}}", say, own, start),
    )
    if result.rate:
        yield Formula(
            say("calc.input.rate"), "v = Σ si vi", fill(f"{terms('rate', ' + ')} = {{}}", say, result.rate)
        )
    elif result.sd:
        yield Formula(
            say("calc.input.sd"),
            "σ² = σ0² + Σi Σj si σi sj σj rij",
            fill(f"σ0 = {{}};  si σi = {terms('sd', ';  ')};  σ = {{}}", say, given.get("sd", 0), result.sd),
        )


def _working(result: ToleranceResult, say: Language) -> Iterator[Formula]:
    period = result.given("period") if result.rate else 0
    start = result.mean - (result.rate or 0) * period
    if result.type.startswith("1"):
        yield from _dependence(result, start, say)
    if result.rate:
        filled = fill("{} + {} × {} = {}", say, start, result.rate, period, result.mean, digits=6)
        yield Formula(say("tolerance.final-mean"), "m(T) = m + v T", filled)
    for end, limit in _limits(result).items():
        label, tail = say(f"tolerance.{end}"), result.lower_q if end == "lower" else result.upper_q
        sign, scaled = ("−", " × ") if end == "lower" else ("+", "/")
        if result.target == "safety-factor":
            filled = fill(f"{{}}{scaled}{{}} = {{}}", say, result.mean, result.given("safety_factor"), limit)
            yield Formula(label, f"x = m{scaled}k", filled)
        elif result.law == "empirical" and tail:
            level = tail if end == "lower" else 1 - tail
            yield Formula(
                label, "x = F⁻¹(p);  F(x(i)) = i/(n + 1)", fill("F⁻¹({}) = {}", say, level, limit, digits=7)
            )
        elif tail:
            filled = fill(
                f"{{}} {sign} {{}} × {{}} = {{}}", say, result.mean, -ndtri(tail), result.sd, limit, digits=6
            )
            yield Formula(label, f"x = m {sign} u σ;  u = Φ⁻¹(1 − q)", filled)
