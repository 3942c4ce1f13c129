"""Signing in and out."""

from fastapi import APIRouter, Request, Response
from starlette.concurrency import run_in_threadpool

from reldb.web.output.responses import page, redirect
from reldb.web.security.context import AnyoneNoWait, client_of, service_of

router = APIRouter()
_SIGNED_IN_FOR_S = 30 * 24 * 3600


@router.get("/sign-in")
def sign_in_by_link(request: Request, token: str = "") -> Response:
    return _signed_in(request, token) if token else page(request, "sign-in", message=None)


@router.post("/sign-in")
async def sign_in_by_form(request: Request) -> Response:
    async with request.form(max_files=0) as form:
        # People paste the whole link.
        secret = str(form.get("token", "")).rpartition("token=")[2].strip()
    return await run_in_threadpool(_signed_in, request, secret)


@router.post("/sign-out")
def sign_out(context: AnyoneNoWait) -> Response:
    response = redirect("/sign-in")
    response.delete_cookie(context.service.cookie)
    return response


def _signed_in(request: Request, secret: str) -> Response:
    """The redirect takes the secret out of the address bar."""
    service = service_of(request)
    token = service.verifier.holder(secret, client_of(request), None)
    response = redirect("/reports" if token.role == "reports-only" else "/")
    response.set_cookie(
        service.cookie, secret, _SIGNED_IN_FOR_S, secure=service.address.secure, httponly=True, samesite="lax"
    )
    return response
