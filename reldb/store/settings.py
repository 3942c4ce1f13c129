"""Settings and aliases, stored in the database."""

import json
from pathlib import Path
from typing import Any

from duckdb import DuckDBPyConnection

from reldb.errors import ReldbError, suggest
from reldb.names import LOOSE_FIELDS, match_key
from reldb.store.file.opening import writing


def save_setting(path: Path, name: str, value: Any) -> None:
    """Store any JSON value for `Store.setting`. None removes the setting."""
    with writing(path) as connection:
        connection.execute("DELETE FROM settings WHERE name = ?", [name])
        if value is not None:
            connection.execute("INSERT INTO settings VALUES (?, ?)", [name, json.dumps(value)])


def all_aliases(connection: DuckDBPyConnection) -> list[tuple[str, str, str]]:
    return connection.execute(
        "SELECT field, name, same_as FROM aliases ORDER BY field, same_as, name"
    ).fetchall()


def check_alias_field(field: str) -> None:
    if field not in LOOSE_FIELDS:
        raise ReldbError("store.alias.field", field=field, cure=suggest(field, LOOSE_FIELDS))


def save_alias(path: Path, field: str, name: str, same_as: str | None) -> None:
    """Make `name` an alias of `same_as`. None removes it. Each alias of a chain points at the chain's end."""
    key = match_key(name)
    with writing(path) as connection:
        stored = {match_key(old): (old, new) for of, old, new in all_aliases(connection) if of == field}
        if stored.pop(key, None) is None and same_as is None:
            known = [old for old, _ in stored.values()]
            raise ReldbError("store.alias.unknown", field=field, name=name, cure=suggest(name, known))
        if same_as is not None:
            target = stored.get(match_key(same_as), (same_as, same_as))[1]
            if match_key(target) == key:  # the reverse of a stored alias replaces it
                stored.pop(match_key(same_as), None)
                target = same_as
            stored = {
                at: (old, target if match_key(new) == key else new) for at, (old, new) in stored.items()
            }
            stored[key] = (name, target)
        connection.execute("DELETE FROM aliases WHERE field = ?", [field])
        for old, new in stored.values():
            connection.execute("INSERT INTO aliases VALUES (?, ?, ?)", [field, old, new])
