"""The rows that the quick scan passed over: each is a record in a rarer spelling, a problem, or no record."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from reldb.read.conversion.plan import Plan
from reldb.read.fields.readers import Reader
from reldb.read.layout.first_rows import is_note, is_total, label_of
from reldb.read.layout.header_row import is_numbering
from reldb.read.values.cells import CellError, shorten, some
from reldb.read.values.zones import Clock
from reldb.results import Notice, notice
from reldb.wording import Text, text

# "Total" is also an oil company.
_COMPANIES = ("operator", "manufacturer")


@dataclass(frozen=True)
class Fault:
    column: int
    text: Text


@dataclass
class Verdict:
    """With neither values nor faults, the row is no record."""

    values: dict[str, Any] | None = None
    faults: list[Fault] = field(default_factory=list)


class RowReader:
    """Judges rows in file order."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        first_times = _first_times(plan)
        self._clock = Clock(plan.zone, newest_first=_is_newest_first(first_times))
        self._width = plan.sample.table.named_width
        self._after_gap = -1
        self._bad: set[int] = set()
        # The first cell of each row that is no record, by its number.
        self.skipped: dict[int, str] = {}
        self._emptied: defaultdict[int, list[str]] = defaultdict(list)
        self._has_offsets = {time.tzinfo is not None for time in first_times}

    def judge(self, number: int, cells: Sequence[str], record: dict[str, Reader]) -> Verdict:
        filled = [column for column, cell in enumerate(cells) if cell]
        if not filled:
            self._after_gap = number + 1
            return Verdict()
        first = cells[filled[0]]
        if not (
            self._plan.sample.repeats_heading(cells)
            or (is_numbering(cells) and self._follows_heading(number))
        ):
            verdict = self._read(cells, record)
            if not self._is_remark(number, cells, filled, record, verdict):
                if verdict.faults and number <= len(self._plan.sample.table.grid.head):
                    self._bad.add(number)
                return verdict
        self.skipped[number] = shorten(first)
        if number == self._after_gap:
            self._after_gap += 1
        return Verdict()

    def warnings(self) -> Iterator[Notice]:
        if self.skipped:
            rows, texts = some(self.skipped, 10), some(dict.fromkeys(self.skipped.values()), 3)
            yield notice("read.skipped-rows", n=len(self.skipped), rows=rows, texts=texts)
        for column, cells in self._emptied.items():
            header = self._plan.sample.table.headers[column]
            yield notice(
                "read.implausible-value", n=len(cells), column=header, values=some(dict.fromkeys(cells), 3)
            )
        for key, remarked in self._plan.remarks.items():
            if remarked:
                yield notice(f"read.{key}", values=some(remarked))
        table = self._plan.sample.table
        if uneven := [row for row in table.uneven_rows() if row not in self.skipped and row not in self._bad]:
            yield notice("read.uneven-rows", rows=some(uneven, 10))
        if table.grid.doubtful_rows and not table.is_export:
            yield notice("read.uneven-rows.quotes", rows=some(sorted(table.grid.doubtful_rows), 10))
        if len(self._has_offsets) > 1 and self._plan.zone is None:
            yield notice("read.mixed-offsets")

    def _follows_heading(self, number: int) -> bool:
        return number - 1 in self.skipped

    def _is_remark(
        self,
        number: int,
        cells: Sequence[str],
        filled: list[int],
        record: dict[str, Reader],
        verdict: Verdict,
    ) -> bool:
        first = cells[filled[0]]
        if self._plan.lenient or self._plan.sample.table.is_export:
            return False
        label = label_of([cells[column] for column in filled])
        if is_total(label) and self._is_total(label, record, verdict, leads=label == first):
            return True
        # WinCC logs its own starts and stops among the readings.
        if first.startswith("$RT_"):
            return True
        if is_note(first):
            return len(filled) == 1 or (
                bool(verdict.faults) and not any(re.fullmatch(r"[-\d.,:/ ]+", cells[n]) for n in filled)
            )
        # A sentence alone on its row, set off from the table by a blank one.
        return (
            len(filled) == 1 and number == self._after_gap and len(first.split()) > 2 and bool(verdict.faults)
        )

    def _is_total(self, label: str, record: dict[str, Reader], verdict: Verdict, *, leads: bool) -> bool:
        if verdict.values is None:
            return leads or len(verdict.faults) > 1 or not label.isascii()
        if any(isinstance(value, dt.date) and record[name].columns for name, value in verdict.values.items()):
            return False
        if "total" in label.lower().split() and label in map(verdict.values.get, _COMPANIES):
            self._plan.remarks.add("total-as-name", label)
            return False
        return True

    def _read(self, cells: Sequence[str], record: dict[str, Reader]) -> Verdict:
        values: dict[str, Any] = {}
        faults = []
        if beyond := [column for column in range(self._width, len(cells)) if cells[column]]:
            return Verdict(faults=[Fault(beyond[0], text("read-cells.long-row"))])
        for name, reader in record.items():
            try:
                values[name] = self._value(name, reader, cells)
            except CellError as fault:
                faults.append(Fault(reader.columns[0], fault.text))
        if isinstance(values.get("time"), dt.datetime) and record["time"].columns:
            self._has_offsets.add(values["time"].tzinfo is not None)
            try:
                values["time"] = self._clock.to_utc(
                    values["time"], (values.get("segment"), values.get("sensor"))
                )
            except CellError as fault:
                faults.append(Fault(record["time"].columns[0], fault.text))
        return Verdict(None if faults else values, faults)

    def _value(self, name: str, reader: Reader, cells: Sequence[str]) -> Any:
        may_be_empty = self._plan.may_be_empty(self._plan.kind.fields[name])
        try:
            value = reader.read(cells)
        except CellError:
            if not (self._plan.lenient and may_be_empty):
                raise
            self._emptied[reader.columns[0]].append(cells[reader.columns[0]])
            return None
        if value is None and not may_be_empty:
            raise CellError(text("read-cells.required", field=name))
        return value


def _first_times(plan: Plan) -> list[dt.datetime]:
    times = []
    for row in plan.sample.rows[:200] if plan.kind.is_log else ():
        with suppress(CellError):
            times.append(plan.records[0]["time"].read(list(map(plan.sample.text, row))))
    return list(filter(None, times))


def _is_newest_first(times: list[dt.datetime]) -> bool:
    steps = list(pairwise(time.replace(tzinfo=None) for time in times))
    return sum(second < first for first, second in steps) > sum(second > first for first, second in steps)
