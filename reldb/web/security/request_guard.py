"""Middleware that checks each request's Host, Origin and size, and sets each response's security headers."""

from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from reldb.web.http_errors import HttpError
from reldb.web.security.address import Address

SAFE_METHODS = ("GET", "HEAD")
_MB = 10**6
_USUAL_BODY_MB = 2
_LONGEST_URL = 16_000
_LIMIT = "reldb.body_limit_mb"

SECURITY_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
    # Not no-referrer, under which a browser sends our own forms with "Origin: null".
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


def allow_body(request: Request, megabytes: int) -> None:
    """Set the limit for one request, once its sender is known."""
    request.scope[_LIMIT] = megabytes


class RequestGuard:
    def __init__(self, app: ASGIApp, address: Address) -> None:
        self._app = app
        self._address = address

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(SECURITY_HEADERS)
                headers["Cache-Control"] = "no-cache" if scope["path"].startswith("/static/") else "no-store"
            await send(message)

        if error := self._check(scope):
            refusal = JSONResponse(
                {"error": {"code": error.code, "message": error.detail}}, error.status_code
            )
            return await refusal(scope, receive, send_guarded)
        return await self._app(scope, _limited(scope, receive), send_guarded)

    def _check(self, scope: Scope) -> HttpError | None:
        headers = Headers(scope=scope)
        host, origin = headers.get("host", ""), headers.get("origin")
        if not self._address.answers_to(host):
            return HttpError("wrong-host")
        if len(scope["path"]) + len(scope["query_string"]) > _LONGEST_URL:
            return HttpError("too-long", characters=_LONGEST_URL)
        # Another site may link here. Its hidden images could sign a browser in, or use up its attempts.
        from_elsewhere = headers.get("sec-fetch-site") in ("cross-site", "same-site")
        is_link = scope["method"] in SAFE_METHODS and headers.get("sec-fetch-dest") == "document"
        if from_elsewhere and not is_link:
            return HttpError("wrong-origin")
        return (
            None if origin is None or self._address.is_own_origin(origin, host) else HttpError("wrong-origin")
        )


def _limited(scope: Scope, receive: Receive) -> Receive:
    """Bytes are counted as they come, since a chunked body declares no length."""
    declared = Headers(scope=scope).get("content-length", "")
    received = 0

    def check(size: int) -> None:
        if size > (megabytes := scope.get(_LIMIT, _USUAL_BODY_MB)) * _MB:
            raise HttpError("too-large", megabytes=megabytes)

    async def counted() -> Message:
        nonlocal received
        check(int(declared) if declared.isdecimal() else 0)
        message = await receive()
        received += len(message.get("body", b""))
        check(received)
        return message

    return counted
