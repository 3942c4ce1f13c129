"""Digital mill certificates in the EN 10168 JSON schema, versions 0.4 and 0.5. A row is one tensile test."""

import json
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from reldb.errors import ReldbError
from reldb.kinds import Kind
from reldb.read.formats import limits
from reldb.read.formats.encoding import detect_encoding
from reldb.read.formats.grid import MemoryGrid
from reldb.read.layout.header_row import Table
from reldb.read.public.registers import Extract
from reldb.read.staging import ReadOptions
from reldb.resources import load_toml


def is_json(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(256).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")
    return bool(re.match(rb'\s*(\{\s*["}]|\[\s*[\[\]{])', start))


def extract_certificate(kind: Kind, path: Path, options: ReadOptions, scratch: Path) -> Extract:
    document, encoding = _load(path, options.encoding)
    certificate = _at(document, "Certificate")
    if not isinstance(_at(certificate, "CommercialTransaction"), dict):
        raise ReldbError("read-file.not-a-certificate")
    if kind.name != (expected := _profile()["kind"]):
        raise ReldbError("read-file.wrong-kind.certificate", expected=expected, kind=kind.name)
    version = re.search(r"/v(\d+\.\d+)\.", str(_at(document, "RefSchemaUrl")))
    if version and version[1] not in _profile()["versions"]:
        raise ReldbError("read-file.certificate-version", version=version[1])
    rows = _specimens(certificate)
    names = [name for name in kind.fields if name not in options.set and any(name in row for row in rows)]
    cells = [[*names, "source_row"]]
    cells += [[*(row.get(name, "") for name in names), str(number)] for number, row in enumerate(rows, 1)]
    for number, row in enumerate(cells):
        limits.check_cells(row, number)
    grid = MemoryGrid(format="json", scratch=scratch, encoding=encoding, cells=cells)
    table = Table(grid, 0, 1, tuple((name,) for name in cells[0]))
    mapped = replace(options, map={**{name: name for name in names}, **options.map}, decimal="point")
    return Extract("en10168", table, mapped, grid, numbered_by=len(names))


def _profile() -> dict[str, Any]:
    return load_toml("ingest", "profiles/en10168.toml")


def _load(path: Path, stated: str | None) -> tuple[Any, str]:
    if path.stat().st_size > limits.JSON_BYTES:
        raise ReldbError("read-file.json-too-large", limit=limits.JSON_BYTES)
    encoding, _ = detect_encoding(path, stated)
    try:
        content = path.read_text(encoding).lstrip("\ufeff")
        depth = 0
        for token in re.finditer(r'"(?:[^"\\]++|\\.)*+"?|([\[{])|([\]}])', content):
            depth += bool(token[1]) - bool(token[2])
            if depth > limits.JSON_DEPTH:
                raise ReldbError("read-file.json-too-deep", limit=limits.JSON_DEPTH)
        return json.loads(content), encoding
    except ValueError as error:
        raise ReldbError("read-file.invalid-json", reason=str(error)) from None


def _specimens(certificate: dict[str, Any]) -> list[dict[str, str]]:
    found = certificate.get("Inspection")
    inspections = [
        _fields(item, "inspection") | _chemistry(item)
        for item in (found if isinstance(found, list) else [found])
    ]
    tensile = [item for item in inspections if item.keys() & {"yield_mpa", "tensile_mpa"}]
    others = [item for item in inspections if item not in tensile and item.keys() - {"heat"}]
    heats = {item.get("heat") for item in tensile}
    rows = []
    for test in tensile:
        # Another test's result joins a specimen if it is of the same heat, or if there is only one heat.
        related = [
            item
            for item in others
            if item.get("heat") in (None, test.get("heat")) or _is_one_heat(inspections, heats)
        ]
        rows.append({name: value for item in [*reversed(related), test] for name, value in item.items()})
    if not _is_one_heat(inspections, heats):
        rows += [item for item in others if not tensile or item.get("heat") not in heats | {None}]
    common = _fields(certificate, "certificate")
    return [common | row for row in rows or inspections[:1] or [{}]]


def _is_one_heat(inspections: list[dict[str, str]], tested: set[str | None]) -> bool:
    """Mills also put test titles in the heat field, so one tensile heat and one analysis count as one heat."""
    return len(tested) == 1 and sum("carbon_pct" in item for item in inspections) <= 1


def _fields(part: Any, section: str) -> dict[str, str]:
    found = {
        name: next(filter(None, (_text(part, path) for path in paths)), "")
        for name, paths in _profile()[section].items()
    }
    return {name: content for name, content in found.items() if content}


def _text(part: Any, path: str) -> str:
    """The value at a path, with the unit that stands beside it. Of a list, the first."""
    value = _at(part, path)
    value = value[0] if isinstance(value, list) and value else value
    if value is None or isinstance(value, dict | list):
        return ""
    unit = _at(part, path.rpartition(".")[0] + ".Unit")
    return f"{value} {unit}" if unit else str(value)


def _chemistry(inspection: Any) -> dict[str, str]:
    composition = _at(inspection, "ChemicalComposition")
    found = {}
    for element in composition.values() if isinstance(composition, dict) else ():
        name = _profile()["elements"].get(str(_at(element, "Symbol")).upper())
        actual = _at(element, "Actual")
        if isinstance(actual, dict):
            actual = f"{actual.get('Operator', '')}{actual.get('Value', '')}".removeprefix("=")
        if name and actual not in (None, ""):
            found[name] = f"{actual} {element.get('Unit') or '%'}"
    return found


def _at(part: Any, path: str) -> Any:
    for key in path.split("."):
        part = part.get(key) if isinstance(part, dict) else None
    return part
