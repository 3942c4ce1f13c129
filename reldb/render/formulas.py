"""Numbers written into a formula."""

import math
from collections.abc import Callable

from reldb.wording import Language


def formula_formatter(say: Language, digits: int = 5) -> Callable[..., str]:
    """`formula_formatter(say)("{} × {}", 2.5, -1)` is `2.5 × (−1)`. None stands for an unlimited value."""

    def written(value: float | None) -> str:
        number = say.short(math.inf if value is None else value, digits)
        return f"({number})" if number.startswith("−") or "×" in number else number

    def fill(template: str, *values: float | None) -> str:
        filled = template.format(*map(written, values))
        # The value after the final `=` needs no brackets.
        last = written(values[-1])
        return filled.removesuffix(last) + last.strip("()") if filled.endswith(f"= {last}") else filled

    return fill
