"""Which column fills which field: by --map, and else by its header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cache

from reldb.errors import ReldbError, suggest
from reldb.kinds import Field, Kind
from reldb.read.layout.first_rows import FirstRows
from reldb.read.layout.header_row import Parts, Score, Table
from reldb.read.layout.headers import Fit, Match, header_unit, is_limit, match_header, targets
from reldb.read.layout.historian import is_quality
from reldb.read.staging import ReadOptions
from reldb.read.values.cells import fold, is_missing, pattern, some
from reldb.read.values.numbers import looks_numeric
from reldb.read.values.units import find_unit
from reldb.read.values.vocabulary import classify, yes_or_no
from reldb.wording import Flag, Text, text


@dataclass(frozen=True)
class Choice:
    column: int
    fit: Fit
    unit: str | None
    # A sensor's own columns of times and of quality marks, where each sensor has them.
    time: int | None = None
    quality: int | None = None


def with_full_names(kind: Kind, options: ReadOptions) -> ReadOptions:
    """The options with each field named in full: `yield` becomes `yield_mpa`."""

    def full(name: str) -> str:
        return name if name in targets(kind) else kind.field(name).name

    units = {full(name): unit for name, unit in options.unit.items()}
    for name, value in options.set.items():
        field = kind.field(name)
        # A field's full name says its unit, as it does in a header.
        if field.unit and name == field.name and looks_numeric(value):
            units.setdefault(name, field.unit)
    return replace(
        options,
        set={kind.field(name).name: value for name, value in options.set.items()},
        map={full(name): header for name, header in options.map.items()},
        unit=units,
    )


def header_score(kind: Kind, options: ReadOptions) -> Score:
    mapped = [header for header in options.map.values() if header]

    @cache
    def read(parts: Parts) -> tuple[str, float] | None:
        if wanted := next((header for header in mapped if is_called(parts, header)), None):
            return wanted, 2.0
        if match := match_header(kind, parts):
            is_weak = match.fit == Fit.VAGUE or match.field == "unit"
            return match.field, (0.5 if is_weak else 1.0) + 0.25 * bool(match.unit)
        if kind.log_of and header_unit(kind.fields[kind.log_of], parts):
            return kind.log_of, 0.4 + 0.1 * (len(parts) > 1) + 0.1 * bool(
                pattern("pressure_tag").search(parts[0])
            )
        return None

    def score(headers: Sequence[Parts]) -> float:
        points: dict[str, float] = {}
        found = list(filter(None, map(read, headers)))
        for name, worth in found:
            points[name] = max(points.get(name, 0), worth)
        # Of two readings, prefer the one that tells like columns apart. A log may have many alike.
        alike = 0 if kind.is_log else len(found) - len(points)
        tells_limits = any(len(parts) > 1 and is_limit(parts[-1:]) for parts in headers)
        return sum(points.values()) - 0.02 * alike + 0.02 * bool(points and tells_limits)

    return score


def is_called(parts: Parts, wanted: str) -> bool:
    names = {fold(name) for name in (" ".join(parts), *parts)}
    return fold(wanted) in names or any(
        fnmatchcase(name, fold(choice).replace("[", "[[]"))
        for choice in wanted.split("|")
        for name in names
        if name
    )


def find_columns(table: Table, wanted: str, option: Flag | Text) -> list[int]:
    """The columns of this header; several if it is a pattern such as `PT-*` or `A|B`."""
    for found in (
        [number for number, header in enumerate(table.headers) if header == wanted],
        [number for number, header in enumerate(table.headers) if fold(header) == fold(wanted)],
        [number for number, parts in enumerate(table.parts) if is_called(parts, wanted)],
    ):
        if found:
            return found
    named = [header for header, parts in zip(table.headers, table.parts, strict=True) if parts]
    raise ReldbError(
        text("read-columns.not-found", name=wanted, option=option, cure=suggest(wanted, named, most=30))
    )


def choose_columns(
    kind: Kind, sample: FirstRows, options: ReadOptions, *, unaided: bool
) -> dict[str, list[Choice]]:
    """Each field's column. Only a log's reading may have several, one for each sensor."""
    table = sample.table
    chosen = {
        name: [
            Choice(column, Fit.MAPPED, _mapped_unit(kind, name, table.parts[column]))
            for column in find_columns(table, header, text("read-columns.map-option", field=name))
        ]
        for name, header in options.map.items()
        if header
    }
    taken = {choice.column for choices in chosen.values() for choice in choices}
    is_export = table.is_export
    for column, parts in enumerate(table.parts if unaided else ()):
        match = None if column in taken else match_header(kind, parts)
        if not match or match.field in options.map or match.field in options.set:
            continue
        if parts == (match.field,) if is_export else _holds(kind, match, sample, column):
            chosen.setdefault(match.field, []).append(Choice(column, match.fit, match.unit))
    if not is_export and kind.is_log:
        _add_times(sample, options, chosen)
        if kind.log_of not in options.map:
            _add_sensors(kind, sample, options, chosen)
        _pair_sensors(sample, chosen)
    if len(chosen.get("pressure_mpa", ())) > 1 and len(chosen.get("temperature_c", ())) > 1:
        del chosen["temperature_c"]
    settled = {
        name: choices if name == kind.log_of else _surest(table, targets(kind)[name], choices)
        for name, choices in chosen.items()
    }
    return {name: choices for name, choices in settled.items() if choices}


def _mapped_unit(kind: Kind, name: str, parts: Parts) -> str | None:
    match = match_header(kind, parts)
    own = match.unit if match and match.field == name else None
    return own or header_unit(targets(kind)[name], parts)


def _holds(kind: Kind, match: Match, sample: FirstRows, column: int) -> bool:
    """Whether the cells bear out a header that could mean something else, such as "Location" or "Status"."""
    field = targets(kind)[match.field]
    filled = {cell for cell in sample.column(column) if not is_missing(cell)}
    if match.field == "size":
        return any(re.search(r"\d ?[xх×*] ?\d", cell, re.IGNORECASE) for cell in filled)
    if match.field == "quality":
        return is_quality(sample, column)
    if kind.is_log and match.field == "unit":
        return any(map(find_unit, filled))
    if not filled:
        return True
    if field.vocabulary and "other" not in field.vocabulary:
        return any(classify(field, cell) for cell in filled)
    if field.type == "boolean" and match.fit == Fit.VAGUE:
        return any(yes_or_no(field, cell) is not None for cell in filled)
    if match.fit == Fit.VAGUE and field.type == "number" and not field.required:
        return bool(match.unit) or any(re.match(r"[-+]?\d", cell) for cell in filled)
    return True


def _add_times(sample: FirstRows, options: ReadOptions, chosen: dict[str, list[Choice]]) -> None:
    """Historians and pandas leave the first column, of times, without a header."""
    if _is_timed(sample, 0) and not {"time", "day"} & {*chosen, *options.set, *options.map}:
        chosen["time"] = [Choice(0, Fit.VAGUE, None)]


def _is_timed(sample: FirstRows, column: int) -> bool:
    cells = sample.column(column)[:20]
    return bool(cells) and all(re.search(r"\d[-./ ]\w+[-./ ]\d+\D+\d\d?:\d\d", cell) for cell in cells)


def _is_marks(sample: FirstRows, column: int) -> bool:
    headers = sample.table.headers
    return column < len(headers) and bool(pattern("quality").search(headers[column]))


def _pair_sensors(sample: FirstRows, chosen: dict[str, list[Choice]]) -> None:
    """Each sensor may have its times on its left, as in WinCC's trends, and its quality on its right."""
    sensors = chosen.get("pressure_mpa", [])
    if len(sensors) < 2:
        return
    if all(sensor.column and _is_timed(sample, sensor.column - 1) for sensor in sensors):
        sensors = [replace(sensor, time=sensor.column - 1) for sensor in sensors]
        chosen["time"] = [Choice(sensors[0].column - 1, Fit.VAGUE, None)]
    if all(_is_marks(sample, s.column + 1) and is_quality(sample, s.column + 1) for s in sensors):
        sensors = [replace(sensor, quality=sensor.column + 1) for sensor in sensors]
        chosen.pop("quality", None)
    chosen["pressure_mpa"] = sensors


def _add_sensors(
    kind: Kind, sample: FirstRows, options: ReadOptions, chosen: dict[str, list[Choice]]
) -> None:
    """A historian's export has a column for each sensor, under its tag."""
    table, field = sample.table, kind.fields["pressure_mpa"]
    named = chosen.get(field.name, [])
    surest = min((choice.fit for choice in named), default=Fit.VAGUE)
    if named and (surest <= Fit.NAMED or "sensor" in chosen):
        chosen[field.name] = [choice for choice in named if choice.fit == surest]
        if len({choice.unit for choice in chosen[field.name]}) > 1:
            chosen[field.name] = _surest(table, field, chosen[field.name])
        return
    taken = {choice.column for name, choices in chosen.items() if name != field.name for choice in choices}
    free = [
        Choice(column, Fit.VAGUE, header_unit(field, parts))
        for column, parts in enumerate(table.parts)
        if parts and not (column in taken or is_limit(parts))
        if not (_is_timed(sample, column) or _is_marks(sample, column))
    ]
    numeric = [choice for choice in free if any(map(looks_numeric, sample.column(choice.column)[:200]))]
    tagged = [choice for choice in free if pattern("pressure_tag").search(table.headers[choice.column])]
    mixed = any(pattern("other_tag").search(table.headers[choice.column]) for choice in numeric)
    unnamed = numeric if field.name in options.unit and not mixed else []
    if sensors := [choice for choice in free if choice.unit] or named or tagged or unnamed:
        chosen[field.name] = sensors


def _surest(table: Table, field: Field, choices: list[Choice]) -> list[Choice]:
    """The one best column; none if an optional field has only several vague ones."""
    name, unit = field.name, field.unit

    def doubt(choice: Choice) -> tuple[bool, Fit, bool]:
        return (
            table.headers[choice.column] != name,
            choice.fit,
            find_unit(choice.unit or "?") != find_unit(unit or "?"),
        )

    least = min(map(doubt, choices))
    rivals = [choice for choice in choices if doubt(choice) == least]
    # A certificate often has several impact tests, and none of them is the one.
    if len(rivals) > 1 and not field.required and (rivals[0].fit == Fit.VAGUE or name.startswith("impact")):
        return []
    if len(rivals) > 1:
        headers = [table.headers[choice.column] for choice in rivals]
        raise ReldbError(text("read-columns.several", headers=some(headers), field=name, first=headers[0]))
    return rivals
