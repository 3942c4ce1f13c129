"""Rows of a text file that may have been cut off. DuckDB pads them, so they are marked before it scans them.

The mark stands in the overflow column, and cleaning removes it: one CELL for each cell that the row had,
and CUT if the file ends in the middle of the row.
"""

import re
from collections import Counter
from collections.abc import Sequence

CELL, CUT = "\x01", "\x02"
# This many rows that are alike show how every row should look.
MANY_ROWS = 20


def usual_length(rows: Sequence[list[str]]) -> int:
    """How many cells the rows have. 0 if many are shorter, as when a writer leaves out empty last cells."""
    lengths = Counter(len(row) for row in rows if len(row) > 1)
    usual = max(lengths, key=lambda length: (lengths[length], length), default=0)
    shorter = sum(count for length, count in lengths.items() if length < usual)
    return usual if shorter <= max(MANY_ROWS, len(rows) / 10) else 0


def has_short_line(block: bytes, delimiter: str, length: int) -> bool:
    """Whether a block of whole lines, with balanced quotes, has a line of fewer than `length` cells."""
    mark = delimiter.encode()
    outline = block.translate(None, bytes(set(range(256)) - set(mark + b'"\n'))).removesuffix(b"\n") + b"\n"
    first = outline[: outline.index(b"\n") + 1]
    lines = {first} if outline == first * (len(outline) // len(first)) else set(outline.splitlines())
    return any(re.sub(b'"[^"]*"', b"", line).count(mark) + 1 < length for line in lines)


def ends_inside_value(lines: Sequence[str], delimiter: str) -> bool:
    """Whether the last line's last value is spelt as only the start of those above it: `5` under `55.1`."""
    *above, last = (
        re.sub(r"\d", "9", line.rpartition(delimiter)[2].strip())
        for line in lines
        if line.count(delimiter) == lines[-1].count(delimiter)
    )
    above = [shape for shape in above[-MANY_ROWS:] if "9" in shape]
    if not last or len(above) < 3 or not all(shape.startswith(last) and shape != last for shape in above):
        return False
    # Under a few rows, 55 may be 55.0 written without its zeros.
    lacks_decimals = any(re.fullmatch(r"-?9+[.,]9+", shape) and shape[len(last)] != "9" for shape in above)
    return len(above) == MANY_ROWS or not (lacks_decimals or re.fullmatch(r"-?9+[.,]9+", last))
