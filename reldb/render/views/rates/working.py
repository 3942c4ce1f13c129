"""The formulas behind failure rates, with the numbers filled in."""

from collections.abc import Iterator

from reldb.analyses.rates.result import RatesResult
from reldb.render.blocks import Formula
from reldb.wording import Language


def working(result: RatesResult, say: Language) -> Iterator[Formula]:
    total = result.total
    if total.rate is None:
        return
    count, exposure = say.fixed(total.failures), say.number(total.exposure_km_years, 5)
    yield Formula(
        say("rates.formula.exposure"),
        "E = Σ L·t",
        say("rates.formula.exposure.filled", exposure=exposure, start=result.start, end=result.end),
    )
    yield Formula(
        say("rates.formula.rate"), "λ = 1000·k/E", f"λ = 1000·{count}/{exposure} = {say.number(total.rate)}"
    )
    lower, upper = say.short(0.025), say.short(0.975)
    yield Formula(
        say("rates.formula.interval"),
        f"1000·χ²({lower}; 2k)/(2E) … 1000·χ²({upper}; 2k + 2)/(2E)",
        f"1000·χ²({lower}; {2 * total.failures})/(2·{exposure}) … "
        f"1000·χ²({upper}; {2 * total.failures + 2})/(2·{exposure}) = "
        f"{say.number(total.low)} … {say.number(total.high)}",
    )
