"""The one refusal that names every field and unit that a file lacks, with the options that supply them."""

from dataclasses import dataclass
from functools import cached_property

from reldb.errors import ReldbError
from reldb.kinds import Field, Kind
from reldb.read.fields.number_columns import bare_numbers
from reldb.read.fields.quantities import Quantity
from reldb.read.layout.columns import ColumnChoice
from reldb.read.layout.first_rows import FirstRows
from reldb.read.layout.headers import example_names, header_unit
from reldb.read.staging import ReadOptions
from reldb.read.values.cells import first_few, indented, pattern
from reldb.read.values.numbers import looks_numeric
from reldb.wording import Text, either, text

MISSING = "read-columns.missing"
_MOST_COLUMNS = 200


@dataclass
class Missing:
    kind: Kind
    first_rows: FirstRows
    options: ReadOptions
    chosen: dict[str, list[ColumnChoice]]

    def __post_init__(self) -> None:
        self._table = self.first_rows.table
        self._lines: list[Text] = []
        # The options to add, as flag, field and value. A value in capitals is for the user to fill in.
        self._cures: list[tuple[str, str, str]] = []

    def add_field(self, field: Field) -> None:
        name = field.name
        names = either([repr(header) for header in (name, *example_names(self.kind, name)[:1])])
        if name == self.kind.log_of:
            self._lines.append(text("read-columns.no-pressure"))
        elif field.per_row:
            self._lines.append(text("read-columns.required", field=name, names=names))
        else:
            self._lines.append(text("read-columns.required.set", field=name, names=names))
        self._cures.append(("map", name, "HEADER") if field.per_row else ("set", name, "VALUE"))
        has_unit = field.per_row and any(header_unit(field, self._table.parts[n]) for n in self._unused)
        if field.unit and name not in self.options.unit and not has_unit:
            self._add_unit(name, text("read-columns.required.unit", field=name, unit=field.unit))

    def check_unit(self, quantity: Quantity) -> None:
        """The quantity has a unit only if an option gives one, or none is needed."""
        field, name = quantity.field, quantity.field.name
        if quantity.unit:
            return
        if field.unit and looks_numeric(value := self.options.set.get(name, "")):
            reason = text("read-cells.no-unit", field=name, unit=field.unit)
            self._add_unit(name, text("read-columns.bad-set", field=name, value=value, reason=reason))
        choices = self.chosen.get(name, []) if name not in self.options.set else []
        for column in (choice.column for choice in choices if not choice.unit):
            header = self._table.headers[column]
            if (
                name == "cost"
                and pattern("doubtful_multiple").search(header)
                and self.first_rows.column(column)
            ):
                self._add_unit(name, text("read-columns.cost-multiple", header=header))
            elif field.unit and (
                bare := bare_numbers(quantity, self.first_rows, column, self.options.decimal)
            ):
                # The option would apply to every sensor, in place of the units that the others have.
                if not any(choice.unit for choice in choices):
                    self._add_column_unit(field, header, quantity.likely_units(bare))
                    break
                self._lines.append(text("read-columns.no-unit.sensor", header=header))

    def _add_column_unit(self, field: Field, header: str, likely: list[str]) -> None:
        """`likely` are the units in which the values are plausible. The command has one only if it is the only one."""
        line = text("read-columns.no-unit", header=header, field=field.name, unit=(*likely, field.unit)[0])
        others = len(likely) > 1 and text("read-columns.no-unit.others", units=either(likely))
        unread = not field.required and text("read-columns.no-unit.optional", field=field.name)
        sentences = text("errors.sentences", parts=(line, others, unread))
        self._add_unit(field.name, sentences, likely[0] if len(likely) == 1 else "UNIT")

    def _add_unit(self, name: str, line: Text, unit: str = "UNIT") -> None:
        self._lines.append(line)
        self._cures.append(("unit", name, unit))

    def refuse(self) -> None:
        if not self._lines:
            return
        table = self._table
        headers = first_few(table.named_headers or table.headers, _MOST_COLUMNS, longest=300)
        start = text("read-columns.missing.start")
        if not self.chosen:
            start = text("read-columns.no-header", kind=self.kind.name)
        lines = indented(self._lines)
        raise ReldbError(MISSING, start=start, lines=lines, headers=headers, cures=self._cures)

    @cached_property
    def _unused(self) -> set[int]:
        used = {choice.column for choices in self.chosen.values() for choice in choices}
        return set(range(len(self._table.parts))) - used
