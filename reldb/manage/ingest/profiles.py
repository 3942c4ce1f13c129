"""A user's own profile: the reading options for one layout of file, saved as TOML."""

import json
import tomllib
from dataclasses import asdict
from pathlib import Path
from typing import Any

from reldb.errors import ReldbError, suggest
from reldb.files import replacing
from reldb.kinds import Kind
from reldb.read.staging import ReadOptions

_LARGEST_BYTES = 100_000


def write_profile(path: Path, kind: Kind, options: ReadOptions) -> None:
    if path.suffix.lower() != ".toml":
        raise ReldbError(f"--save-profile {path}: end the name in .toml, as in --save-profile scada.toml.")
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


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)  # JSON's escapes are also TOML's


def load_profile(path: Path, kind: Kind, *, overrides: ReadOptions) -> ReadOptions:
    """The saved options, except where `overrides` gives others."""
    saved = _parse(path)
    if (meant_for := saved.pop("kind", kind.name)) != kind.name:
        raise ReldbError(f"The profile {path} is for {meant_for}, not {kind.name}. Choose another --profile.")
    options = asdict(overrides)
    for name, value in saved.items():
        if name not in options:
            raise ReldbError(f"The profile {path} has an unknown key {name!r}. {suggest(name, options)}")
        is_table = isinstance(options[name], dict)
        if is_table != isinstance(value, dict):
            form = f'a table: [{name}], then field = "..."' if is_table else f'text: {name} = "..."'
            raise ReldbError(f"In the profile {path}, write {name} as {form}.")
        if is_table:
            pairs = [*value.items(), *options[name].items()]
            options[name] = {_full_name(kind, field): str(item) for field, item in pairs}
        else:
            options[name] = options[name] or str(value)
    return ReadOptions(**options)


def _full_name(kind: Kind, name: str) -> str:
    """So that `yield` on the command line overrides a saved `yield_mpa`. The reader judges unknown names."""
    try:
        return kind.field(name).name
    except ReldbError:
        return name


def _parse(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise ReldbError(f"There is no profile {path}. Save one with --save-profile FILE.toml.")
    if path.stat().st_size > _LARGEST_BYTES:
        raise ReldbError(
            f"{path} is over {_LARGEST_BYTES:,} bytes, too large for a profile. Check --profile."
        )
    try:
        return tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except (ValueError, RecursionError) as fault:
        raise ReldbError(
            f"The profile {path} is not TOML in UTF-8: {fault}. Correct it, or save it again."
        ) from None
