"""A user's own profile: the reading options for one layout of file, saved as TOML."""

import json
import tomllib
from dataclasses import asdict
from pathlib import Path
from typing import Any, get_args

from reldb.choices import DateOrder, DecimalMark
from reldb.errors import ReldbError, suggest
from reldb.files import replacing
from reldb.kinds import Kind
from reldb.read.staging import ReadOptions
from reldb.wording import either

_LARGEST_BYTES = 100_000
_CHOICES = {"dates": get_args(DateOrder), "decimal": get_args(DecimalMark)}


def write_profile(path: Path, kind: Kind, options: ReadOptions) -> None:
    if path.suffix.lower() != ".toml":
        raise ReldbError("ingest.profile.suffix", path=path)
    given = {name: value for name, value in asdict(options).items() if value}
    lines = [f"kind = {_quoted(kind.name)}"]
    lines += [f"{name} = {_quoted(value)}" for name, value in given.items() if isinstance(value, str)]
    for name, table in given.items():
        if isinstance(table, dict):
            lines += [
                "",
                f"[{name}]",
                *(f"{_quoted(key)} = {_quoted(value)}" for key, value in table.items()),
            ]
    with replacing(path) as draft:
        draft.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _quoted(value: str) -> str:
    return json.dumps(value, ensure_ascii=False)  # JSON's escapes are also TOML's


def load_profile(path: Path, kind: Kind, *, overrides: ReadOptions) -> ReadOptions:
    """The saved options, except where `overrides` gives others."""
    saved = _parse(path)
    if (meant_for := saved.pop("kind", kind.name)) != kind.name:
        raise ReldbError("ingest.profile.other-kind", path=path, saved=str(meant_for), kind=kind.name)
    options = asdict(overrides)
    for name, value in saved.items():
        if name not in options:
            raise ReldbError("ingest.profile.unknown-key", path=path, name=name, cure=suggest(name, options))
        is_table = isinstance(options[name], dict)
        if is_table != isinstance(value, dict):
            key = "ingest.profile.not-a-table" if is_table else "ingest.profile.not-text"
            raise ReldbError(key, path=path, name=name)
        if value and name in _CHOICES and value not in _CHOICES[name]:
            raise ReldbError("ingest.profile.no-choice", path=path, name=name, choices=either(_CHOICES[name]))
        if is_table:
            pairs = [*value.items(), *options[name].items()]
            options[name] = {_full_name(kind, field): str(item) for field, item in pairs}
        else:
            options[name] = options[name] or str(value)
    return ReadOptions(**options)


def _full_name(kind: Kind, name: str) -> str:
    """The full name, so that `yield` overrides a saved `yield_mpa`. The reader refuses unknown names later."""
    try:
        return kind.field(name).name
    except ReldbError:
        return name


def _parse(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise ReldbError("ingest.profile.missing", path=path)
    if path.stat().st_size > _LARGEST_BYTES:
        raise ReldbError("ingest.profile.too-large", path=path, limit=_LARGEST_BYTES)
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (ValueError, RecursionError) as error:
        raise ReldbError("ingest.profile.not-toml", path=path, reason=str(error)) from None
