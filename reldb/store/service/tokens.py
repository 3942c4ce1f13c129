"""Access tokens for the web service. Only their hashes are stored."""

import datetime as dt
import hashlib
import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from duckdb import DuckDBPyConnection

from reldb.choices import Role
from reldb.errors import ReldbError, suggest
from reldb.store.file.opening import reading, writing
from reldb.store.loading.import_log import now

_SECRET_BYTES = 20
_LONGEST_NAME = 60


@dataclass(frozen=True)
class Token:
    name: Annotated[str, "Its holder."]
    role: Role
    created: Annotated[dt.datetime, "In UTC."]
    revoked: Annotated[dt.datetime | None, "When it was revoked, in UTC. Null while it is in force."]


def digest_of(secret: str) -> str:
    """A secret is 160 random bits, so a salt or a slow hash would add nothing."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def all_tokens(path: Path) -> dict[str, Token]:
    """By digest, oldest first, the revoked ones included."""
    with reading(path) as connection:
        return _tokens(connection)


def add_token(path: Path, name: str, role: Role, *, create: bool = False) -> tuple[Token, str]:
    """The new token and its secret. The secret is not stored."""
    name = name.strip()
    if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
        raise ReldbError("store.token.bad-name", most=_LONGEST_NAME)
    token, secret = Token(name, role, now(), None), secrets.token_hex(_SECRET_BYTES)
    with writing(path, create=create) as connection:
        if name.casefold() in _active_names(connection):
            raise ReldbError("store.token.taken", name=name)
        connection.execute(
            "INSERT INTO tokens VALUES (?, ?, ?, ?, NULL)", [name, role, digest_of(secret), token.created]
        )
    return token, secret


def revoke_token(path: Path, name: str) -> None:
    with writing(path) as connection:
        names = _active_names(connection)
        if (stored := names.get(name.strip().casefold())) is None:
            raise ReldbError("store.token.unknown", name=name, cure=suggest(name, names.values()))
        connection.execute(
            "UPDATE tokens SET revoked = ? WHERE name = ? AND revoked IS NULL", [now(), stored]
        )


def _tokens(connection: DuckDBPyConnection) -> dict[str, Token]:
    rows = connection.execute("SELECT sha256, name, role, created, revoked FROM tokens ORDER BY rowid")
    return {digest: Token(*values) for digest, *values in rows.fetchall()}


def _active_names(connection: DuckDBPyConnection) -> dict[str, str]:
    return {token.name.casefold(): token.name for token in _tokens(connection).values() if not token.revoked}
