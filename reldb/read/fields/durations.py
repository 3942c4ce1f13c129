"""Running hours, written as `36:30` or `2 ч 30 мин`, or formatted `[h]:mm` in a workbook."""

import re
from collections.abc import Sequence
from dataclasses import replace

from reldb.kinds import Kind
from reldb.read.fields.readers import Reader, constant
from reldb.read.layout.first_rows import FirstRows
from reldb.read.values.cells import CellError
from reldb.read.values.numbers import looks_numeric
from reldb.read.values.units import conversion, find_unit, is_convertible
from reldb.wording import text


def hours_in(cell: str, unit: str | None = None) -> float | None:
    """The hours of a duration. Under a `unit` of minutes, `36:30` could be minutes and seconds, and is none."""
    found = re.fullmatch(r"(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", cell)
    if found and (found[3] or find_unit(unit or "h") == find_unit("h")):
        return round(int(found[1]) + int(found[2]) / 60 + float(found[3] or 0) / 3600, 9)
    found = re.fullmatch(r"(\d+) ?(?:h|hr|ч|час|год)\.? ?([0-5]?\d) ?(?:min|m|мин|хв)\.?", cell)
    return round(int(found[1]) + int(found[2]) / 60, 9) if found else None


def with_running_hours(kind: Kind, record: dict[str, Reader], first_rows: FirstRows) -> dict[str, Reader]:
    """The record's readers, of which those of times in the source's unit take running hours too."""
    times = {name: record[name] for name, field in kind.fields.items() if field.duration and name in record}
    unit = record.get("unit") or implied_unit(first_rows, list(times.values()))
    changed = {name: with_durations(reader, unit) for name, reader in times.items()}
    return record | changed | ({"unit": unit} if unit else {})


def with_durations(reader: Reader, unit: Reader | None) -> Reader:
    """A reader of times in the row's `unit` that takes running hours too, and converts them to it."""

    def read(row: Sequence[str]) -> object:
        cell = row[reader.columns[0]]
        if hours_in(cell) is None:
            return reader.read(row)
        if not (name := unit.read(row) if unit else None):
            raise CellError(text("read-workbook.hours-without-unit"))
        if not is_convertible(name, "h") or (hours := hours_in(cell, name)) is None:
            raise CellError(text("read-workbook.hours-in-other-unit", unit=name))
        return round(hours * conversion("h", name)[0], 9)

    return replace(reader, read=read) if reader.columns else reader


def implied_unit(first_rows: FirstRows, readers: Sequence[Reader]) -> Reader | None:
    """Hours, if the columns have running hours and no plain numbers, whose unit could be another."""
    cells = [cell for reader in readers for column in reader.columns for cell in first_rows.column(column)]
    has_hours = any(hours_in(cell) is not None for cell in cells)
    return constant("h") if has_hours and not any(looks_numeric(c) and c != "0" for c in cells) else None
