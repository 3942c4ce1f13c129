"""A request's user, role and language. Every route but sign-in depends on one of the contexts below."""

import hmac
import time
from collections.abc import AsyncIterator, Callable, Collection, Hashable
from dataclasses import dataclass, field
from typing import Annotated, Any

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from starlette.concurrency import run_in_threadpool
from starlette.datastructures import FormData

from reldb.choices import Role
from reldb.manage.data.result import ImportsResult, StatusResult
from reldb.store.service.tokens import Token
from reldb.web.forms.labels import PageLanguage
from reldb.web.http_errors import HttpError
from reldb.web.security.request_guard import SAFE_METHODS, allow_body
from reldb.web.service import Service
from reldb.web.work.cache import Value, awaited
from reldb.wording import LANGUAGES

LANGUAGE_COOKIE = "reldb-lang"
# After this long a page is sent without its pending content, and its script asks for it again.
PAGE_TIMEOUT_S = 3.0
_API_TIMEOUT_S = 3600.0
_MOST_FILES = 100
# The upload limit for users who are not editors. They send only a copy of a report, to be compared.
_LARGEST_COPY_MB = 50
_MOST_FIELDS = 10_000
_bearer = HTTPBearer(auto_error=False, description="A token from `reldb token add`, or from a sign-in link.")


@dataclass
class RequestContext:
    request: Request
    service: Service
    say: PageLanguage
    deadline: float
    token: Token
    csrf: str
    form: FormData = field(default_factory=FormData)

    @property
    def may_read(self) -> bool:
        return self.token.role != "reports-only"

    @property
    def may_edit(self) -> bool:
        return self.token.role == "editor"

    @property
    def typed(self) -> dict[str, str]:
        """The form's fields other than files."""
        return {name: value for name, value in self.form.items() if isinstance(value, str)}

    def look_up(self, key: Hashable, work: Callable[[], Value]) -> Value:
        return awaited(self.service.look_up(key, work), self.deadline)

    def status(self) -> StatusResult:
        return self.look_up("status", self.service.db.status)

    def imports(self) -> ImportsResult:
        return self.look_up("imports", self.service.db.imports)


def service_of(request: Request) -> Service:
    service: Service = request.app.state.service
    return service


def is_api(request: Request) -> bool:
    return bool(request.scope["path"].startswith("/api/"))


def client_of(request: Request) -> str:
    return request.client.host if request.client else ""


def language_of(request: Request) -> PageLanguage:
    """The one chosen, else the browser's Russian or Ukrainian, else the service's."""
    preferred = request.headers.get("accept-language", "")[:2].lower()
    wishes = (
        request.query_params.get("lang"),
        request.cookies.get(LANGUAGE_COOKIE),
        preferred != "en" and preferred,
    )
    return PageLanguage(next((code for code in wishes if code in LANGUAGES), service_of(request).lang))


def _can_ask_again(request: Request) -> bool:
    """A page reloads itself while its content is pending. A form, a download and an API call must wait."""
    is_download = request.scope["path"].endswith((".pdf", ".xlsx"))
    return request.method in SAFE_METHODS and not is_api(request) and not is_download


def _requiring(roles: Collection[Role], *, uploads: bool = False, reads_records: bool = True) -> Any:
    async def authorise(
        request: Request, bearer: Annotated[HTTPAuthorizationCredentials | None, Depends(_bearer)]
    ) -> AsyncIterator[RequestContext]:
        service, changing = service_of(request), request.method not in SAFE_METHODS
        if not (secret := bearer.credentials if bearer else request.cookies.get(service.cookie)):
            raise HttpError("no-token")
        deadline = time.monotonic() + (PAGE_TIMEOUT_S if _can_ask_again(request) else _API_TIMEOUT_S)
        token = await run_in_threadpool(
            service.verifier.holder, secret, client_of(request), deadline if reads_records else None
        )
        csrf = hmac.digest(secret.encode(), b"csrf", "sha256").hex()
        context = request.state.context = RequestContext(
            request, service, language_of(request), deadline, token, csrf
        )
        if token.role not in roles:
            raise HttpError("role")
        if not changing:
            yield context
            return
        if is_api(request) and not bearer:
            raise HttpError("bearer-needed")
        if uploads:
            most = service.max_upload_mb
            allow_body(request, most if context.may_edit else min(most, _LARGEST_COPY_MB))
        async with request.form(max_files=_MOST_FILES * uploads, max_fields=_MOST_FIELDS) as context.form:
            if not bearer and not hmac.compare_digest(context.typed.get("csrf", "").encode(), csrf.encode()):
                raise HttpError("stale-form")
            yield context

    return Depends(authorise)


_ALL: tuple[Role, ...] = ("editor", "reader", "reports-only")
Anyone = Annotated[RequestContext, _requiring(_ALL)]
Reader = Annotated[RequestContext, _requiring(["editor", "reader"])]
Editor = Annotated[RequestContext, _requiring(["editor"])]
AnyoneUploading = Annotated[RequestContext, _requiring(_ALL, uploads=True)]
EditorUploading = Annotated[RequestContext, _requiring(["editor"], uploads=True)]
# These do not wait for the database, so a job's progress page works while that job is writing to it.
AnyoneNoWait = Annotated[RequestContext, _requiring(_ALL, reads_records=False)]
EditorNoWait = Annotated[RequestContext, _requiring(["editor"], reads_records=False)]
