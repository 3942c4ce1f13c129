"""Words and numbers that the text and the figures of a fit share."""

import math
from collections.abc import Callable

from reldb.analyses.fit.result import FitResult, FitSet
from reldb.kinds import all_kinds
from reldb.render.cells import conditions
from reldb.store.logs.pressure import LogCoverage
from reldb.wording import Language, shorten

_LONGEST_TICK = 32


def origin(result: FitResult | FitSet, say: Language) -> str:
    source = say.term("kind", result.source) if result.source in all_kinds() else result.source
    return "; ".join(filter(None, [source, conditions(result.selection, say)]))


def group_label(by: str | None, name: str | None, say: Language) -> str:
    return say("fit.not-given") if name is None else say.term(by or "", name)


def tick_label(name: str) -> str:
    return shorten(name, _LONGEST_TICK)


def value_format(result: FitResult, say: Language) -> Callable[[float | None], str]:
    """A formatter with as many decimals as give the sd three significant digits."""
    decimals = max(2 - math.floor(math.log10(result.sd)), 0)
    if decimals > 8 or result.sd > 1e12:
        return lambda value: say.number(value, 4)
    kind = all_kinds().get(result.source)
    if kind and result.field in kind.fields and kind.fields[result.field].type == "year":
        thousands = say.fixed(1000)[1]
        return lambda value: say.fixed(value, decimals).replace(thousands, "")
    return lambda value: say.fixed(value, decimals)


def p_value(value: float | None, say: Language) -> str:
    return f"< {say.short(0.001)}" if value is not None and value < 0.001 else say.fixed(value, 3)


def log_facts(log: LogCoverage, say: Language) -> dict[str, str]:
    summary = say(
        "samples.log.summary", count=log.readings, first=log.first, last=log.last, peak=log.max_pressure_mpa
    )
    gaps = say("samples.log.gaps.summary", count=log.gaps, hours=log.gap_h) if log.gaps else say.fixed(0)
    return {"samples.log": summary, "samples.log.gaps": gaps}
