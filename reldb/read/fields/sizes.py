"""Diameter and wall from one cell: `720x8`, `Отвод Ø 89 x 6,0`, `Переход 114х4,5-89х4`."""

import re
from collections.abc import Sequence
from typing import Literal

from reldb.read.fields.quantities import Quantity
from reldb.read.fields.readers import Reader
from reldb.read.values.cells import CellError, is_blank
from reldb.wording import text

SizePart = Literal["diameter", "wall"]

_NUMBER = r"\d+(?:[.,]\d+)?"
_INCHES = r'(?: ?("|in\b))?'
_SIZE = re.compile(
    rf"(?<![\d.,])({_NUMBER}){_INCHES}(?: ?[mм]{{2}})? ?[xх×*] ?({_NUMBER}){_INCHES}", re.IGNORECASE
)
_REDUCER = re.compile(r"переход|перехід|reducer", re.IGNORECASE)


def has_size(cell: str) -> bool:
    return bool(_SIZE.search(cell))


def size_reader(quantity: Quantity, column: int, part: SizePart) -> Reader:
    """Remembers the previous row: a reducer has two rows, and the second takes its second size."""
    # The sizes of the reducer on the previous row, and the cell to unflag if its second row follows.
    waiting: tuple[str, str | None] | None = None

    def which_size(cell: str, sizes: list[tuple[str, ...]]) -> int:
        nonlocal waiting
        name, ambiguous = repr(sizes).replace(",", "."), quantity.flagged["first-size"]
        if waiting and waiting[0] == name:
            ambiguous.pop(waiting[1] or "", None)
            waiting = None
            return 1
        is_reducer = len(sizes) == 2 and (_REDUCER.search(cell) or not re.search(r"[^\W\dxхØø]{3}", cell))
        waiting = (name, None if cell in ambiguous else cell) if is_reducer else None
        # For a tee, or a reducer with one row, it is unknown which size was measured.
        if len(sizes) > 1:
            ambiguous[cell] = None
        return 0

    def read(row: Sequence[str]) -> float | None:
        sizes = _SIZE.findall(row[column])
        place = which_size(row[column], sizes)
        if not sizes:
            if quantity.field.required and not is_blank(row[column]):
                raise CellError(text("read-cells.no-size"))
            return None
        diameter, diameter_unit, wall, wall_unit = sizes[place]
        number = diameter if part == "diameter" else wall
        return quantity.parse(number.replace(",", ".") + (" in" if diameter_unit or wall_unit else ""))

    return Reader((column,), read, unit=quantity.unit)
