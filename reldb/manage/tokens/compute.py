"""Making and listing tokens, and preparing a database for `serve`."""

from pathlib import Path

from reldb.choices import Role
from reldb.manage.tokens.result import NewToken, ServeResult
from reldb.results import notice
from reldb.store.records import open_store
from reldb.store.service.tokens import add_token, all_tokens
from reldb.store.settings import save_setting

_URL_SETTING = "service-url"
# The login name is not used: it is often a service account, and the import log uses it for the command line.
_FIRST_EDITOR = "First editor"
_DEFAULT_URL = "http://127.0.0.1:8000"


def new_token(path: Path, name: str, role: Role) -> NewToken:
    """Its sign-in link uses the address at which the service last ran."""
    url = _last_url(path) or _DEFAULT_URL
    token, secret = add_token(path, name, role)
    return NewToken(name=token.name, role=role, token=secret, sign_in_link=_link(url, secret))


def prepare_service(path: Path, url: str, *, exposed: bool) -> ServeResult:
    """Create the database and an editor's token if they are missing. `exposed` means plain HTTP on a network."""
    existed = path.exists()
    active = [token for token in all_tokens(path).values() if not token.revoked] if existed else []
    secret = None
    if not any(token.role == "editor" for token in active):
        name = _FIRST_EDITOR
        while name.casefold() in {token.name.casefold() for token in active}:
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
