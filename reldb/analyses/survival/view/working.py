"""The working of a life-data analysis."""

from collections.abc import Iterator

from reldb.analyses.law.view import law_working
from reldb.analyses.survival.result import FittedLaw, SurvivalResult
from reldb.render.blocks import Formula
from reldb.render.formulas import formula_formatter
from reldb.stats.laws import Law
from reldb.stats.survival.fit import expected_failures
from reldb.wording import Language

_FACTORS_SHOWN = 4


def working(result: SurvivalResult, say: Language) -> Iterator[Formula]:
    fill = formula_formatter(say)
    yield from _curve_and_table(result, say)
    if result.sample_mean is not None:
        filled = fill("{}/{} = {}", result.sample_mean * result.n, result.n, result.sample_mean)
        yield Formula(say("survival.step.sample-mean"), "Σ n t/N", filled)
    for name in result.ranking:
        if law := result.laws[name]:
            yield Formula(
                say("survival.step.likelihood", law=say(f"survival.law.{name}")),
                "ln L = Σ ln f(t) + Σ ln(R(t₁) − R(t₂)) + Σ ln R(tc) − Σ ln R(t₀);  AIC = 2 j − 2 ln L",
                formula_formatter(say, 7)(
                    "AIC = 2 × {} − 2 × {} = {}", law.fit.parameters, law.log_likelihood, law.aic
                ),
            )
    if best := result.laws[result.best_law] if result.best_law else None:
        percents = [life.percent for life in best.b_lives]
        label = say(f"survival.law.{result.best_law}")
        for step in law_working(best.fit.law, percents, result.at, result.further, say):
            yield Formula(f"{step.label} ({label})", step.symbols, step.filled)
        yield _interval(best, result.confidence, say)
    if bound := result.bound:
        expected = expected_failures(result.failures, result.confidence)
        exposure = fill("{}^{}", bound.scale_low * expected ** (1 / bound.shape), bound.shape)
        yield Formula(
            say("survival.step.bound"),
            "η ≥ (2 Σ(t^k − t₀^k)/χ²(q; 2r + 2))^(1/k)",
            f"(2 × {exposure}" + fill("/{})^(1/{}) = {}", 2 * expected, bound.shape, bound.scale_low),
        )


def _interval(law: FittedLaw, confidence: float, say: Language) -> Formula:
    fill, label = formula_formatter(say), say(f"survival.step.{law.interval_method}")
    limits = fill(" → {} … {}", law.mean_low, law.mean_high)
    if law.interval_method == "likelihood-ratio":
        filled = fill("ln L ≥ {} − χ²({}; 1)/2", law.log_likelihood, confidence)
        return Formula(label, "ln L ≥ max ln L − χ²(q; 1)/2", filled + limits)
    form = "{} ± U({}) × {}" if law.fit.law.name == "normal" else "{} × exp(± U({}) × {})"
    filled = fill(form, law.mean, (1 + confidence) / 2, law.fit.standard_error(Law.mean_y))
    return Formula(label, form.format("T", "(1 + q)/2", "se"), filled + limits)


def _curve_and_table(result: SurvivalResult, say: Language) -> Iterator[Formula]:
    if not result.curve:
        return
    fill, points = formula_formatter(say), result.curve[:_FACTORS_SHOWN]
    last = points[-1]
    factors = " × ".join(fill("(1 − {}/{})", point.failures, point.at_risk) for point in points)
    yield Formula(
        say("survival.step.curve"),
        "R(t) = Π (1 − d/n)",
        fill("R({}) = ", last.age) + factors + fill(" = {}", last.reliability),
    )
    if last.low is not None:
        variance = sum(
            point.failures / (point.at_risk * (point.at_risk - point.failures)) for point in points
        )
        yield Formula(
            say("survival.step.band"),
            "R^exp(± U((1 + q)/2) √V/ln R);  V = Σ d/(n (n − d))",
            fill(
                "{0}^exp(± U({1}) × √{2}/ln {0}) → {3} … {4}",
                *(last.reliability, (1 + result.confidence) / 2, variance, last.low, last.high),
            ),
        )
    starts = [1.0, *(row.reliability for row in result.table)]
    for before, row in zip(starts, result.table, strict=False):
        if row.density:
            numbers = (before, row.reliability, row.end - row.start, row.density, row.hazard)
            yield Formula(
                say("survival.step.table", start=row.start, end=row.end),
                "f = (R₁ − R₂)/Δt;  h = 2 f/(R₁ + R₂)",
                fill("f = ({0} − {1})/{2} = {3};  h = 2 × {3}/({0} + {1}) = {4}", *numbers),
            )
            return
