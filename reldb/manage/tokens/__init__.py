"""Give, list and revoke access to the web service."""

from typing import TYPE_CHECKING, Annotated

from reldb.choices import Role
from reldb.declaration import Base, Option, argument, command

if TYPE_CHECKING:
    from .result import NewToken, TokensResult

Holder = Annotated[str, argument("NAME", "Who holds the token.")]


@command("token add", topic="web")
def add_token(
    db: Base,
    name: Holder,
    role: Annotated[
        Role, Option("--role", "An editor loads, undoes and issues; reports-only sees the archive alone.")
    ] = "reader",
) -> "NewToken":
    """Make a token, and print its sign-in link. It is shown only once.

    $ reldb token add "Control room" --role editor
    """
    from .compute import new_token

    return new_token(db.path, name, role)


@command("token list", topic="web")
def list_tokens(db: Base) -> "TokensResult":
    """List who has access, and whose was revoked.

    $ reldb token list
    """
    from reldb.store.service.tokens import all_tokens

    from .result import TokensResult

    return TokensResult(tokens=tuple(all_tokens(db.path).values()))


@command("token revoke", topic="web")
def revoke_token(db: Base, name: Holder) -> "TokensResult":
    """End a token's access at once, also in a running service.

    $ reldb token revoke "Control room"
    """
    from reldb.store.service.tokens import revoke_token

    revoke_token(db.path, name)
    return list_tokens(db)


COMMANDS = (add_token, list_tokens, revoke_token)
