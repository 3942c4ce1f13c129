"""The parts that the views of all calculations share."""

import math
from collections.abc import Iterable

from reldb.analyses.calc.case import Input
from reldb.analyses.calc.result import CalcResult
from reldb.render.blocks import Heading, Table
from reldb.resources import load_toml
from reldb.wording import MISSING, Language


def heading(result: CalcResult, say: Language) -> Heading:
    name = say(f"{result.calculation}.title")
    return Heading(f"{name}: {result.title}" if result.title else name)


def unit_label(unit: str | None, say: Language) -> str:
    """One of our own units in the reader's language; a user's stays as it was written."""
    return (
        say(f"terms.unit.{unit}")
        if f"unit.{unit}" in load_toml("reports", "wording/calc.toml")
        else unit or ""
    )


def measure(value: float | None, unit: str | None, say: Language, digits: int = 4) -> str:
    return MISSING if value is None else f"{say.number(value, digits)} {unit_label(unit, say)}".rstrip()


def rounded_up(least: float | None) -> float | None:
    """A least size to the next hundredth, so that the figure as printed is enough."""
    return None if least is None else math.ceil(round(100 * least, 9)) / 100


def rounded_down(greatest: float) -> float:
    """A permitted value cut to three digits, so that the figure as printed is safe."""
    if greatest <= 0:
        return 0.0
    scale = 10.0 ** (2 - math.floor(math.log10(greatest)))
    return math.floor(round(greatest * scale, 6)) / scale


def input_label(key: str, say: Language) -> str:
    table, _, name = key.rpartition(".")
    place = ", ".join(_table_label(step, say) for step in table.split(".") if step)
    return say(f"calc.input.{name}") + (f" ({place})" if place else "")


def _table_label(step: str, say: Language) -> str:
    """`part[2]` as `part 2`, in the reader's language."""
    name, _, number = step.rstrip("]").partition("[")
    known = f"table.{name}" in load_toml("reports", "wording/calc.toml")
    return f"{say(f'calc.table.{name}')} {number}".rstrip() if known else step


def inputs_table(inputs: Iterable[Input], say: Language) -> Table:
    rows = [
        (
            input_label(item.key, say),
            _origin(item, say),
            unit_label(item.unit, say),
            say.short(item.value, 5 if item.count or item.source else 9 if 0.99 < item.value < 1 else 6),
            say.short(item.sd, 3) if item.sd else "",
        )
        for item in inputs
    ]
    headers = [say(f"calc.column.{name}") for name in ("input", "origin", "unit", "value", "sd")]
    return Table(say("calc.inputs"), headers, rows, text_columns=3)


def _origin(item: Input, say: Language) -> str:
    parts = [say(f"calc.law.{item.law}")] if item.law else []
    parts += [
        f"{sign} {say.short(end)}" for sign, end in (("≥", item.low), ("≤", item.high)) if end is not None
    ]
    parts += [f"n = {say.fixed(item.count)}"] if item.count else []
    parts += [item.source] if item.source else [say("calc.default")] if item.default else []
    return "; ".join(parts)


def fill(template: str, say: Language, *values: float | None, digits: int = 5) -> str:
    """A formula with numbers in place of its `{}`. A negative one that follows an operator gets brackets."""
    pieces = template.split("{}")
    filled = pieces[0]
    for value, piece in zip(values, pieces[1:], strict=True):
        number = say.short(value, digits)
        bare = filled.rstrip().endswith(("=", "|")) and not piece.startswith("²")
        needs = "×" in number and (piece.startswith(("²", "^")) or filled.endswith("/"))
        filled += f"({number}){piece}" if needs or (number.startswith("−") and not bare) else number + piece
    return filled
