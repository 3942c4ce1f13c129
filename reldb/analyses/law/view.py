"""The view of a given law, and the formulas that `survival` also shows for a fitted one."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from reldb.analyses.law.parameters import parameters_of
from reldb.analyses.law.result import LawResult
from reldb.render.blocks import Block, Facts, Figure, Formula, Heading, finding
from reldb.render.formulas import formula_formatter
from reldb.render.plots import Canvas, plot_points
from reldb.stats.laws import Law
from reldb.wording import Language

# A letter in braces is printed as itself in the formula, and as its value in the working.
_FORMULAS = {
    "exponential": {
        "mean": "1/{λ}",
        "b-life": "−ln(1 − {p})/{λ}",
        "reliability": "exp(−{λ} × {t})",
        "hazard": "{λ}",
        "residual": "1/{λ}",
    },
    "normal": {
        "mean": "{m}",
        "b-life": "{m} + {s} × U({p})",
        "reliability": "Φ(({m} − {t})/{s})",
        "hazard": "φ(({t} − {m})/{s})/({s} × {R})",
        "residual": "{m} − {t} + {s}² × {h}",
    },
    "lognormal": {
        "mean": "exp({μ} + {σ}²/2)",
        "b-life": "exp({μ} + {σ} × U({p}))",
        "reliability": "Φ(({μ} − ln {t})/{σ})",
        "hazard": "φ((ln {t} − {μ})/{σ})/({σ} × {t} × {R})",
        "residual": "{T} × Φ({σ} + ({μ} − ln {t})/{σ})/{R} − {t}",
    },
    "weibull": {
        "mean": "{η} × Γ(1 + 1/{k})",
        "b-life": "{η} × (−ln(1 − {p}))^(1/{k})",
        "reliability": "exp(−({t}/{η})^{k})",
        "hazard": "{k}/{η} × ({t}/{η})^({k} − 1)",
        "residual": "{η}/{k} × Γ(1/{k}; ({t}/{η})^{k})/{R}",
    },
}
LETTERS = {
    "rate": "λ",
    "mean": "m",
    "sd": "s",
    "mu": "μ",
    "sigma": "σ",
    "shape": "k",
    "scale": "η",
    "coefficient": "a",
}


def view(result: LawResult, say: Language) -> Iterator[Block]:
    law = say(f"survival.law.{result.law}")
    yield Heading(say("law.title", law=law))
    if result.at is not None:
        yield finding(say("law.finding.at", law=law, at=say.short(result.at), r=result.reliability))
    yield finding(say("law.finding.mean", law=law, mean=_amount(result.mean, say)))
    yield _facts(result, say)
    if np.isfinite(result.model.b_life(0.995)):
        yield Figure(say("law.figure"), partial(_draw, result, say), 0.32)
    yield from _conversions(result, say)
    percents = [life.percent for life in result.b_lives]
    yield from law_working(result.model, percents, result.at, result.further, say)


def _amount(value: float | None, say: Language) -> str:
    return say.number(np.inf if value is None else value, 5)


def _facts(result: LawResult, say: Language) -> Facts:
    parameters = "; ".join(
        f"{LETTERS[name]} = {say.short(value)}" for name, value in result.parameters.items()
    )
    rows = [(say("survival.parameters"), parameters)]
    if result.at is not None:
        rows += [
            (say("law.age"), say.short(result.at)),
            (say("survival.reliability"), say.probability(result.reliability, 4)),
            (say("law.failure-probability"), say.probability(result.failure_probability, 4)),
            (say("survival.density"), _amount(result.density, say)),
            (say("survival.hazard"), _amount(result.hazard, say)),
            (say("survival.residual"), _amount(result.mean_residual, say)),
        ]
    if result.further is not None:
        rows.append(
            (say("survival.further", further=result.further), say.probability(result.further_reliability, 4))
        )
    rows += [(say("survival.mean"), _amount(result.mean, say)), (say("law.sd"), _amount(result.sd, say))]
    rows += [(b_life_label(life.percent, say), _amount(life.age, say)) for life in result.b_lives]
    return Facts(rows)


def b_life_label(percent: float, say: Language) -> str:
    return say("survival.b-life", failed=say.short(percent), sound=say.short(100 - percent, 12))


def _draw(result: LawResult, say: Language, figure: Canvas) -> None:
    law = result.model
    ages = np.linspace(0, max(law.b_life(0.995), 1.05 * (result.at or 0)), 301)[1:]
    curves = {"reliability": law.sf, "density": law.density, "hazard": law.hazard}
    for place, (name, curve) in enumerate(curves.items(), 1):
        axes = figure.add_subplot(1, 3, place)
        axes.plot(ages, np.array([curve(age) for age in ages.tolist()]))
        if result.at is not None and (value := getattr(result, name)) is not None:
            plot_points(axes, result.at, value, "o", color="black")
        axes.set(xlabel=say("law.age"), ylabel=say(f"law.axis.{name}"), xlim=(0, None))
        axes.set_ylim(0, 1.05 * axes.get_ylim()[1])
        axes.locator_params(axis="x", nbins=3)


def _conversions(result: LawResult, say: Language) -> Iterator[Formula]:
    """The steps from the given parameters to those that `_FORMULAS` use."""
    fill, given, label = formula_formatter(say), result.parameters, say("survival.parameters")
    if result.law == "weibull" and given["coefficient"]:
        filled = fill("{}^(−1/{}) = {}", given["coefficient"], given["shape"], given["scale"])
        yield Formula(label, "η = a^(−1/k)", filled)
    elif result.law == "exponential" and "mean" in given:
        yield Formula(label, "λ = 1/m", fill("1/{} = {}", given["mean"], given["rate"]))
    elif result.law == "lognormal" and "mean" in given:
        numbers = (given["sd"], given["mean"], given["sigma"], given["mu"])
        filled = fill("σ = √ln(1 + ({0}/{1})²) = {2};  μ = ln {1} − {2}²/2 = {3}", *numbers)
        yield Formula(label, "σ = √ln(1 + (s/m)²);  μ = ln m − σ²/2", filled)


def law_working(
    law: Law, percents: Sequence[float], at: float | None, further: float | None, say: Language
) -> Iterator[Formula]:
    fill = formula_formatter(say)
    numbers = {LETTERS[name]: value for name, value in parameters_of(law).items()} | {"T": law.mean()}

    def step(label: str, letter: str, template: str, value: float, **more: float) -> Formula:
        values = numbers | more
        symbols = template.format_map({name: name for name in values})
        filled = template.format_map({name: fill("{}", number) for name, number in values.items()})
        outcome = fill(" = {}", value) if len(symbols) > 1 else ""
        return Formula(label, f"{letter} = {symbols}", filled + outcome)

    formulas = _FORMULAS[law.name]
    yield step(say("survival.mean"), "T", formulas["mean"], law.mean())
    for percent in percents:
        share = percent / 100
        yield step(b_life_label(percent, say), "t", formulas["b-life"], law.b_life(share), p=share)
    if at is None:
        return
    here = {"t": at, "R": float(law.sf(at)), "h": law.hazard(at)}
    yield step(say("survival.reliability"), "R", formulas["reliability"], here["R"], **here)
    yield step(say("survival.hazard"), "h", formulas["hazard"], here["h"], **here)
    yield step(say("survival.density"), "f", "{h} × {R}", law.density(at), **here)
    yield step(say("survival.residual"), "Tr", formulas["residual"], law.mean_residual(at), **here)
    if further is not None:
        ratio = (float(law.sf(at + further)), here["R"], law.further_reliability(at, further))
        yield Formula(say("survival.further", further=further), "R(t + x)/R(t)", fill("{}/{} = {}", *ratio))
