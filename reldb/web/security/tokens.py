"""Checking tokens, and locking out an address that guesses them."""

import threading
import time
from collections import OrderedDict, deque
from dataclasses import dataclass, field
from pathlib import Path

from reldb.errors import BusyError
from reldb.store.service.tokens import Token, all_tokens, digest_of
from reldb.web.http_errors import HttpError, NotReadyError
from reldb.web.work.cache import ResultCache, awaited

MOST_FAILURES = 10
FAILURE_WINDOW_S = 60
_MOST_CLIENTS = 10_000
_BRIEF_WAIT_S = 0.3
_NEW_TOKEN_WAIT_S = 10


@dataclass
class _Client:
    failures: deque[float] = field(default_factory=lambda: deque(maxlen=MOST_FAILURES))
    accepted: set[str] = field(default_factory=set)

    @property
    def locked_out(self) -> bool:
        return len(self.failures) == MOST_FAILURES and time.monotonic() - self.failures[0] < FAILURE_WINDOW_S


class TokenVerifier:
    """The stored tokens, read again whenever the database has changed."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._reader = ResultCache(path, threads=1)
        self._last_read = all_tokens(path)
        self._lock = threading.Lock()
        self._clients: OrderedDict[str, _Client] = OrderedDict()

    def holder(self, secret: str, client_address: str, deadline: float | None) -> Token:
        """The token with this secret. While a writer holds the database, a new revocation cannot be read.

        A request for records therefore waits until its `deadline`. One without, such as signing in or asking for
        progress, goes by the tokens as last read.
        """
        digest, current = digest_of(secret), True
        with self._lock:
            self._admitted(client_address, digest)  # refuse a locked-out client before it occupies a thread
        reading = self._reader.ask("tokens", self._read)
        # A token made a moment ago can be only in the new reading.
        wait_s = _BRIEF_WAIT_S if digest in self._last_read else _NEW_TOKEN_WAIT_S
        try:
            tokens = awaited(reading, deadline or time.monotonic() + wait_s)
        except (NotReadyError, BusyError):
            if deadline:
                raise
            tokens, current = self._last_read, False
        with self._lock:
            client = self._admitted(client_address, digest)
            if (token := tokens.get(digest)) and not token.revoked:
                client.accepted.add(digest)
                return token
            client.accepted.discard(digest)
            client.failures.append(time.monotonic())
        raise HttpError("wrong-token" if current else "busy")

    def close(self) -> None:
        self._reader.close()

    def _read(self) -> dict[str, Token]:
        self._last_read = all_tokens(self._path)
        return self._last_read

    def _admitted(self, address: str, digest: str) -> _Client:
        client = self._clients.setdefault(address, _Client())
        self._clients.move_to_end(address)
        if len(self._clients) > _MOST_CLIENTS:
            self._clients.popitem(last=False)
        # Colleagues behind the same address keep working while someone there is locked out.
        if client.locked_out and digest not in client.accepted:
            raise HttpError("too-many-failures")
        return client
