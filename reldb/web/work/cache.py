"""Work on the database, done off the request's thread and remembered until the file changes."""

import datetime as dt
import threading
import time
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from reldb.database import Database
from reldb.declaration import declarations
from reldb.errors import BusyError, ReldbError
from reldb.web.http_errors import HttpError, NotReadyError

Value = TypeVar("Value")

_KEPT = 128
MOST_UNFINISHED = 64
# The resolution of file times: 2 s (FAT) if they are whole seconds, and otherwise the system timer's.
_COARSE_TICK_S, _FINE_TICK_S = 2, 0.05
_loading = threading.Lock()


def state_of(path: Path) -> Hashable:
    """A value that changes with every commit, by any process. It uses stat alone: closing the file would drop our lock.

    Two commits can get the same file time, so the value also changes once that time's resolution has passed.
    """
    marks = []
    for file in (path, path.with_name(f"{path.name}.wal")):
        try:
            stat = file.stat()
        except OSError:
            continue
        tick = _FINE_TICK_S if stat.st_mtime_ns % 10**9 else _COARSE_TICK_S
        settled = time.time() - stat.st_mtime > tick
        marks.append((stat.st_ino, stat.st_size, stat.st_mtime_ns, settled))
    return tuple(marks), dt.date.today()


class ResultCache:
    """A thread pool in which requests with the same key share one computation."""

    def __init__(self, path: Path, threads: int) -> None:
        self._path = path
        self._pool = ThreadPoolExecutor(threads)
        self._lock = threading.Lock()
        self._kept: OrderedDict[Hashable, tuple[Hashable, Future[Any]]] = OrderedDict()
        self._unfinished: list[Future[Any]] = []

    def once(self, work: Callable[[], Value]) -> Future[Value]:
        """Queue work whose result is not cached."""
        with self._lock:
            return self._submit(work)

    def ask(self, key: Hashable, work: Callable[[], Value]) -> Future[Value]:
        with self._lock:
            state = state_of(self._path)
            then, future = self._kept.pop(key, (None, None))
            # Work that has not begun will see the present state anyway.
            if future is None or (then != state and (future.running() or future.done())):
                future = self._submit(work)
            if not (future.done() and _is_transient(future.exception())):
                self._kept[key] = (state, future)
            if len(self._kept) > _KEPT:
                self._kept.popitem(last=False)
            return future

    def close(self) -> None:
        self._pool.shutdown(wait=False, cancel_futures=True)

    def _submit(self, work: Callable[[], Value]) -> Future[Value]:
        """Jobs keep running after the user leaves the page, so the queue is bounded."""
        self._unfinished = [future for future in self._unfinished if not future.done()]
        if len(self._unfinished) >= MOST_UNFINISHED:
            raise HttpError("overloaded")
        self._unfinished.append(future := self._pool.submit(work))
        return future


def awaited(future: Future[Value], deadline: float) -> Value:
    """Its result or its exception, if it has one by this time of the monotonic clock."""
    if not wait([future], max(deadline - time.monotonic(), 0)).done:
        raise NotReadyError
    return future.result()


def load_libraries() -> None:
    """Import the large packages under a lock: threads that import one at once can see it half initialised."""
    with _loading:
        _import_libraries()


def with_libraries(work: Callable[[], Value]) -> Value:
    load_libraries()
    return work()


@cache
def _import_libraries() -> None:
    computations = (f"{item.package}.compute" for item in declarations(Database).values() if item.is_analysis)
    for name in ("pandas", "scipy.stats", "reldb.render.figures", *computations):
        import_module(name)


def _is_transient(fault: BaseException | None) -> bool:
    """A refusal will be the same next time. A busy database, a full disk or a crash may not."""
    is_refusal = isinstance(fault, ReldbError) and not isinstance(fault, BusyError) and not fault.__cause__
    return fault is not None and not is_refusal
