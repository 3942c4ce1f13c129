"""The application: its routes, its guards and its housekeeping."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from anyio import to_thread
from fastapi import FastAPI
from fastapi.staticfiles import StaticFiles

from reldb.version import VERSION
from reldb.web import api
from reldb.web.error_handlers import handle_faults
from reldb.web.pages import analyses, archive, calculations, imports, jobs, overview, records, sign_in, upload
from reldb.web.security.request_guard import RequestGuard
from reldb.web.service import Service

PAGES = (sign_in, overview, analyses, calculations, records, upload, imports, archive, jobs)
# Most request threads only wait for a result, so there are enough to leave one free for signing in.
_REQUEST_THREADS = 256
_SWEEP_EVERY_S = 60


def create_app(service: Service) -> FastAPI:
    app = FastAPI(
        title="reldb",
        version=VERSION,
        description=api.__doc__ or "",
        # The built-in pages are public, and load their scripts from the internet.
        openapi_url=None,
        redirect_slashes=False,
        lifespan=_running,
    )
    app.state.service = service
    app.include_router(api.router)
    for module in PAGES:
        app.include_router(module.router, include_in_schema=False)
    app.mount("/static", StaticFiles(packages=[("reldb.web", "static")]))
    app.add_middleware(RequestGuard, address=service.address)
    handle_faults(app)
    return app


@asynccontextmanager
async def _running(app: FastAPI) -> AsyncIterator[None]:
    service: Service = app.state.service
    to_thread.current_default_thread_limiter().total_tokens = _REQUEST_THREADS
    sweeping = asyncio.create_task(_sweep(service))
    try:
        yield
    finally:
        sweeping.cancel()
        await to_thread.run_sync(service.close)


async def _sweep(service: Service) -> None:
    while True:
        await asyncio.sleep(_SWEEP_EVERY_S)
        for items in (service.uploads, service.jobs):
            await to_thread.run_sync(items.sweep)
