"""Summarising an archive's files on the workers of a Dask scheduler."""

import logging
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from dataclasses import replace
from typing import Any

from reldb.errors import ReldbError
from reldb.store.logs.summary_import import SummarisedFile, SummaryTask, summarise_file

CONNECT_S, WORKERS_S = 10.0, 120.0
_POLL_S = 1.0
# Enough queued files to keep each worker thread busy, and few enough to bound its memory.
_FILES_PER_THREAD = 2


def summarise_on_cluster(address: str, tasks: Iterable[SummaryTask]) -> Generator[SummarisedFile, None, None]:
    """The summaries in the order of their tasks. The scheduler gives a lost worker's files to another."""
    with _connect(address) as client:
        waiting: deque[tuple[SummaryTask, Any]] = deque()
        for task in tasks:
            sent = replace(task, path=task.path.resolve(), request=replace(task.request, progress=None))
            waiting.append((task, client.submit(_run_task, sent, pure=False)))
            while len(waiting) > _FILES_PER_THREAD * _worker_threads(client, address):
                yield _result(client, address, *waiting.popleft())
        while waiting:
            yield _result(client, address, *waiting.popleft())


def _run_task(task: SummaryTask) -> SummarisedFile | ReldbError:
    """Return a refusal instead of raising it, so that the worker does not log it as a crash."""
    try:
        return summarise_file(task)
    except ReldbError as refusal:
        return refusal


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ReldbError("store.cluster.no-dask") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_S, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as fault:
        raise ReldbError("store.cluster.no-scheduler", address=address, reason=str(fault)) from None


def _worker_threads(client: Any, address: str) -> int:
    try:
        if not client.nthreads():
            client.wait_for_workers(1, timeout=WORKERS_S)
        return sum(client.nthreads().values())
    except TimeoutError:
        raise ReldbError("store.cluster.no-worker", address=address, seconds=WORKERS_S) from None
    except (OSError, RuntimeError, CancelledError):
        raise ReldbError("store.cluster.lost", address=address) from None


def _result(client: Any, address: str, task: SummaryTask, future: Any) -> SummarisedFile:
    from distributed import KilledWorker

    while True:
        try:
            answer: SummarisedFile | ReldbError = future.result(
                timeout=_POLL_S if not future.done() else None
            )
            break
        except TimeoutError:
            _worker_threads(client, address)
        except KilledWorker:
            raise ReldbError("store.cluster.workers-died", path=task.path) from None
        except (OSError, CancelledError):
            raise ReldbError("store.cluster.lost", address=address) from None
    if isinstance(answer, ReldbError):
        raise answer
    return answer
