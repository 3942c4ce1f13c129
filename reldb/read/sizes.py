"""Diameter and wall from one cell: `720x8`, `Отвод Ø 89 x 6,0`, `Переход 114х4,5-89х4`."""

import re
from collections.abc import Sequence
from typing import Literal

from reldb.read.cells import CellError, is_blank
from reldb.read.quantities import Quantity
from reldb.read.readers import Reader

_NUMBER = r"\d+(?:[.,]\d+)?"
_INCHES = r'(?: ?("|in\b))?'
# A bend's angle or radius may come first, as in 90-219х8; a third figure would be a length.
_SIZE = re.compile(
    rf"(?<![\d.,])({_NUMBER}){_INCHES}(?: ?[mм]{{2}})? ?[xх×*] ?({_NUMBER}){_INCHES}", re.IGNORECASE
)
_REDUCER = re.compile(r"переход|перехід|reducer", re.IGNORECASE)


def has_size(cell: str) -> bool:
    return bool(_SIZE.search(cell))


def size_reader(quantity: Quantity, column: int, part: Literal["diameter", "wall"]) -> Reader:
    """Reads rows in order: two successive rows of one reducer are its two ends."""
    previous, turn = "", 0

    def read(row: Sequence[str]) -> float | None:
        nonlocal previous, turn
        cell = row[column]
        sizes = _SIZE.findall(cell)
        name = repr(sizes).replace(",", ".")
        previous, turn = name, turn + 1 if name == previous else 0
        if not sizes:
            if quantity.field.required and not is_blank(cell):
                raise CellError("It has no size. Write the diameter and wall, as in Труба 89х4.")
            return None
        # A tee also has two sizes, but nothing says on which it was measured; the run comes first.
        is_reducer = len(sizes) == 2 and (_REDUCER.search(cell) or not re.search(r"[^\W\dxхØø]{3}", cell))
        if len(sizes) > 1 and not is_reducer:
            quantity.remarks.add("first-size", cell)
        diameter, diameter_unit, wall, wall_unit = sizes[turn % 2 if is_reducer else 0]
        number = diameter if part == "diameter" else wall
        return quantity.parse(number.replace(",", ".") + (" in" if diameter_unit or wall_unit else ""))

    return Reader((column,), read, unit=quantity.unit)
