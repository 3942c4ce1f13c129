"""Starting the service."""

import os
import socket
from collections.abc import Callable
from pathlib import Path

import uvicorn

from reldb.declaration import Arguments
from reldb.errors import ReldbError
from reldb.manage.tokens.compute import prepare_service
from reldb.results import Result
from reldb.web.app import create_app
from reldb.web.security.address import Address, public_origin
from reldb.web.service import Service
from reldb.wording import text

_GRACE_S = 10


def run_service(database: Path, options: Arguments, announce: Callable[[Result], None]) -> None:
    """Runs until stopped. The port is taken first, so a link is never printed by a start that then fails."""
    public = public_origin(options.url) if options.url else None
    with _listening(options.host, options.port) as listener:
        # Connections inherit it; without it each small answer waits 40 ms for an acknowledgement.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
        address = Address(options.host, listener.getsockname()[1], public)
        announce(prepare_service(database, address.url, exposed=address.exposed))
        config = uvicorn.Config(
            create_app(Service(database, address, max_upload_mb=options.max_upload, lang=options.lang)),
            log_level="warning",
            access_log=False,  # a sign-in link holds its token
            server_header=False,
            # Without a proxy, a client could name any address to escape the limit on failed sign-ins.
            proxy_headers=public is not None,
            forwarded_allow_ips=["127.0.0.1", "::1"],  # whatever the environment says
            ws="none",
            timeout_graceful_shutdown=_GRACE_S,
        )
        try:
            uvicorn.Server(config).run(sockets=[listener])
        except KeyboardInterrupt:
            return  # the usual way to stop


def _listening(host: str, port: int) -> socket.socket:
    if not host.strip():
        raise ReldbError("web.empty-host")
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as fault:
        reason = os.strerror(fault.errno) if fault.errno and fault.errno > 0 else text("web.no-such-address")
        raise ReldbError("web.cannot-listen", host=host, port=port, reason=reason) from None
