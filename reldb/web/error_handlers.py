"""How a request that cannot be met is answered: as JSON for the API, and otherwise as a page."""

from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, Response
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from reldb.errors import BusyError, NoDataError, ReldbError
from reldb.web.forms.parameters import describe
from reldb.web.http_errors import HttpError, NotReadyError
from reldb.web.output.responses import page
from reldb.web.security.context import is_api, language_of, service_of
from reldb.web.security.request_guard import SECURITY_HEADERS
from reldb.web.security.tokens import FAILURE_WINDOW_S
from reldb.wording import Language

_HEADERS = {
    401: {"WWW-Authenticate": "Bearer"},
    429: {"Retry-After": str(FAILURE_WINDOW_S)},
    503: {"Retry-After": "5"},
}
_SIGN_IN_AGAIN = ("no-token", "wrong-token", "too-many-failures")


def handle_faults(app: FastAPI) -> None:
    for expected in (HTTPException, RequestValidationError, ReldbError, NotReadyError, ClientDisconnect):
        app.add_exception_handler(expected, _respond)
    app.add_exception_handler(Exception, _respond_to_crash)


def _respond(request: Request, fault: Exception) -> Response:
    if isinstance(fault, NotReadyError) and not is_api(request):
        return page(request, "waiting", 202)
    say = Language() if is_api(request) else language_of(request)
    if isinstance(fault, RequestValidationError):
        return _refusal(request, 422, "bad-parameter", say.text(describe(fault.errors())))
    if isinstance(fault, ReldbError) and not isinstance(fault, BusyError):
        status, code = (404, "no-data") if isinstance(fault, NoDataError) else (400, "refused")
        return _refusal(request, status, code, service_of(request).explain(fault, say))
    return _error_response(request, _as_http_error(fault))


def _respond_to_crash(request: Request, _: Exception) -> Response:
    """The server logs it. This response bypasses the RequestGuard, so it sets the security headers itself."""
    response = _error_response(request, HttpError("fault"))
    response.headers.update(SECURITY_HEADERS)
    return response


def _as_http_error(fault: Exception) -> HttpError:
    if isinstance(fault, HttpError):
        return fault
    if isinstance(fault, BusyError | NotReadyError):
        return HttpError("busy")
    return HttpError(
        {404: "not-found", 405: "wrong-method"}.get(getattr(fault, "status_code", 0), "bad-request")
    )


def _refusal(request: Request, status: int, code: str, message: str) -> Response:
    if is_api(request):
        return JSONResponse({"error": {"code": code, "message": message}}, status, _HEADERS.get(status))
    return page(request, "refused", status, refusal=message, message=None)


def _error_response(request: Request, error: HttpError) -> Response:
    status, message = error.status_code, language_of(request).text(error.text)
    if is_api(request):
        return _refusal(request, status, error.code, error.detail)
    if error.code in _SIGN_IN_AGAIN:
        response = page(request, "sign-in", status, message=None if error.code == "no-token" else message)
    else:
        response = page(request, "refused", status, refusal=None, message=message)
    if error.code == "wrong-token" and request.url.path != "/sign-in":
        response.delete_cookie(service_of(request).cookie)
    response.headers.update(_HEADERS.get(status, {}))
    return response
