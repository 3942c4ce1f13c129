"""The formulas of a fit, with their numbers."""

from collections.abc import Iterator

from reldb.analyses.fit.result import FitResult
from reldb.analyses.fit.view.labels import value_format
from reldb.render.blocks import Formula
from reldb.wording import Language


def working(result: FitResult, say: Language) -> Iterator[Formula]:
    value, series, kde = value_format(result, say), result.gram_charlier, result.kde
    if result.skewness is not None and result.excess is not None:
        k2 = result.sd**2
        yield Formula(
            say("fit.working.moments", field=say.field(result.field)),
            "s = √k₂;  g₁ = k₃/s³;  g₂ = k₄/s⁴",
            say.format(
                "s = √{0:4} = {1};  g₁ = {2:4}/{1}³ = {3:.3f};  g₂ = {4:4}/{1}⁴ = {5:.3f}",
                k2,
                value(result.sd),
                result.skewness * k2 * result.sd,
                result.skewness,
                result.excess * k2 * k2,
                result.excess,
            ),
        )
        yield Formula(
            say("fit.law.of-means" if result.subgroups else "fit.law.gram_charlier"),
            "f(x) = φ(z) [1 + g₁/6 (z³ − 3z) + g₂/24 (z⁴ − 6z² + 3)]/s;  z = (x − m)/s",
            say.format(
                "f(x) = φ(z) [1 + ({0:.3f})/6 (z³ − 3z) + ({1:.3f})/24 (z⁴ − 6z² + 3)]/{2};  z = (x − {3})/{2}",
                series.skewness,
                series.excess,
                value(series.sd),
                value(series.mean),
            ),
        )
    chosen = kde.information is not None
    yield Formula(
        say("fit.working.kde", kernel=say(f"fit.kernel.{kde.kernel}")),
        "f(x) = Σ wᵢ K((x − xᵢ)/h)/h" + ";  J = Σ wᵢ ln f₋ᵢ(xᵢ)" * chosen,
        say.format(
            "i = 1…{};  h = {:4}" + ";  J = {:.4f}" * chosen, result.n, kde.bandwidth, kde.information
        ),
    )
