"""What `token`, `serve` and the archive of reports return."""

from dataclasses import dataclass

from reldb.results import Result
from reldb.store.service.issued_reports import IssuedReport
from reldb.store.service.tokens import Role, Token


@dataclass(frozen=True, kw_only=True)
class NewToken(Result):
    _view = ".view:new_token"

    name: str
    role: Role
    token: str
    sign_in_link: str


@dataclass(frozen=True, kw_only=True)
class TokensResult(Result):
    _view = ".view:tokens"
    _rows = "tokens"

    tokens: tuple[Token, ...]


@dataclass(frozen=True, kw_only=True)
class ServeResult(Result):
    """`token` and `sign_in_link` are given only by a start that finds no editor's token in force."""

    _view = ".view:serving"

    url: str
    database: str
    token: str | None
    sign_in_link: str | None


@dataclass(frozen=True, kw_only=True)
class ArchiveResult(Result):
    _rows = "reports"

    reports: tuple[IssuedReport, ...]
