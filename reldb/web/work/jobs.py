"""Long work that a user starts and then watches: loads, undos, reports and their checks."""

import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any, Generic, Protocol, TypeVar

from reldb.store.loading.progress import Progress
from reldb.store.service.tokens import Token
from reldb.web.http_errors import HttpError
from reldb.web.work.cache import with_libraries

KEPT_FOR_S = 3600
_MOST_RUNNING = 4
_MOST_KEPT = 20
_THREADS = 4


class Expiring(Protocol):
    @property
    def is_running(self) -> bool: ...

    def discard(self) -> None: ...


Item = TypeVar("Item", bound=Expiring)


@dataclass
class Job:
    """`task` names its wording and what its page shows; `back` is the page that it was started from."""

    task: str
    back: str = "/"
    future: Future[Any] = field(default_factory=Future)
    progress: Progress | None = None
    started: float = field(default_factory=time.monotonic)

    @property
    def is_running(self) -> bool:
        return not self.future.done()

    @property
    def seconds(self) -> int:
        return int(time.monotonic() - self.started)

    def note(self, progress: Progress) -> None:
        self.progress = progress

    def discard(self) -> None:
        pass


class Workers:
    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(_THREADS)

    def start(self, job: Job, work: Callable[[], Any]) -> None:
        job.future = self._pool.submit(with_libraries, work)

    def close(self) -> None:
        """Work that has begun is finished, so that a confirmed load is not cut short."""
        self._pool.shutdown(cancel_futures=True)


@dataclass
class _Entry(Generic[Item]):
    item: Item
    owner: Token
    touched: float = field(default_factory=time.monotonic)


class ExpiringItems(Generic[Item]):
    """Jobs or uploads under random keys. Only its owner can get one, and it is dropped an hour after its last use."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._entries: dict[str, _Entry[Item]] = {}

    def put(self, item: Item, owner: Token) -> str:
        with self._lock:
            own = {key: entry.item for key, entry in self._entries.items() if entry.owner == owner}
            idle = [key for key, other in own.items() if not other.is_running]
            if len(own) - len(idle) >= _MOST_RUNNING:
                item.discard()
                raise HttpError("too-many-jobs")
            for key in idle[:-_MOST_KEPT]:
                self._entries.pop(key).item.discard()
            self._entries[key := secrets.token_hex(12)] = _Entry(item, owner)
            return key

    def get(self, key: str, owner: Token) -> Item:
        with self._lock:
            if (entry := self._entries.get(key)) is None or entry.owner != owner:
                raise HttpError("expired")
            entry.touched = time.monotonic()
            return entry.item

    def drop(self, key: str, owner: Token) -> None:
        """An item that is still running stays until `sweep` removes it."""
        if not (item := self.get(key, owner)).is_running:
            with self._lock:
                self._entries.pop(key, None)
            item.discard()

    def sweep(self, older_than_s: float = KEPT_FOR_S) -> None:
        with self._lock:
            for key, entry in list(self._entries.items()):
                if entry.item.is_running:
                    entry.touched = time.monotonic()
                elif time.monotonic() - entry.touched >= older_than_s:
                    self._entries.pop(key).item.discard()
