"""What `token`, `serve` and the archive of reports return."""

from dataclasses import dataclass
from typing import Annotated

from reldb.choices import Role
from reldb.results import Result
from reldb.store.service.issued_reports import IssuedReport
from reldb.store.service.tokens import Token


@dataclass(frozen=True, kw_only=True)
class NewToken(Result):
    _view = ".view:new_token"

    name: Annotated[str, "Its holder."]
    role: Role
    token: Annotated[str, "The secret, for the header `Authorization: Bearer`. It is shown only once."]
    sign_in_link: Annotated[str, "A link that signs a browser in with it."]


@dataclass(frozen=True, kw_only=True)
class TokensResult(Result):
    _view = ".view:tokens"
    _rows = "tokens"

    tokens: tuple[Token, ...]


@dataclass(frozen=True, kw_only=True)
class ServeResult(Result):
    _view = ".view:serving"

    url: str
    database: Annotated[str, "The file's name."]
    token: Annotated[str | None, "A new editor's secret. Null if an editor's token was already in force."]
    sign_in_link: Annotated[str | None, "A link that signs a browser in with that token."]


@dataclass(frozen=True, kw_only=True)
class ArchiveResult(Result):
    _rows = "reports"

    reports: tuple[IssuedReport, ...]
