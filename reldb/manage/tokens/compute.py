"""Who may use the web service, and what it has issued."""

from pathlib import Path

from reldb.manage.tokens.result import NewToken, ServeResult, TokensResult
from reldb.results import notice
from reldb.store.records import open_store
from reldb.store.service.tokens import Role, add_token, all_tokens
from reldb.store.settings import save_setting

_URL_SETTING = "service-url"
# Not the login name: that is often a service account, and stands for the command line in the import log.
_FIRST_EDITOR = "First editor"
_USUAL_URL = "http://127.0.0.1:8000"


def new_token(path: Path, name: str, role: Role) -> NewToken:
    """Its link leads to the address at which the service last ran."""
    url = _last_url(path) or _USUAL_URL
    token, secret = add_token(path, name, role)
    return NewToken(name=token.name, role=role, token=secret, sign_in_link=_link(url, secret))


def tokens(path: Path) -> TokensResult:
    return TokensResult(tokens=tuple(all_tokens(path).values()))


def prepare_service(path: Path, url: str, *, exposed: bool) -> ServeResult:
    """See that there is a database and that an editor can sign in. `exposed` is plain HTTP on a network."""
    existed = path.exists()
    in_force = [token for token in all_tokens(path).values() if not token.revoked] if existed else []
    secret = None
    if not any(token.role == "editor" for token in in_force):
        name = _FIRST_EDITOR
        while name.casefold() in {token.name.casefold() for token in in_force}:
            name += "+"
        _, secret = add_token(path, name, "editor", create=True)
    if _last_url(path) != url:
        save_setting(path, _URL_SETTING, url)
    warnings = [] if existed else [notice("web.new-database", database=str(path))]
    return ServeResult(
        url=url,
        database=path.name,
        token=secret,
        sign_in_link=secret and _link(url, secret),
        warnings=(*warnings, *([notice("web.no-tls")] if exposed else [])),
    )


def _last_url(path: Path) -> str | None:
    with open_store(path) as store:
        url: str | None = store.setting(_URL_SETTING)
    return url


def _link(url: str, secret: str) -> str:
    return f"{url}/sign-in?token={secret}"
