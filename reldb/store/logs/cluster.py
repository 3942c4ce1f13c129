"""Reducing an archive's files on the workers of a Dask scheduler."""

import logging
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import CancelledError
from dataclasses import replace
from typing import Any

from reldb.errors import ReldbError
from reldb.store.logs.summary_import import Job, Reduction, reduce_file

CONNECT_S, WORKERS_S = 10.0, 120.0
_POLL_S = 1.0
# Files in hand for each thread of a worker: enough to keep it busy, and few enough to bound its memory.
_AHEAD = 2


def reduce_on_cluster(address: str, jobs: Iterable[Job]) -> Generator[Reduction, None, None]:
    """The reductions in the order of their jobs. The scheduler gives a lost worker's files to another."""
    with _connect(address) as client:
        waiting: deque[tuple[Job, Any]] = deque()
        for job in jobs:
            sent = replace(job, path=job.path.resolve(), request=replace(job.request, progress=None))
            waiting.append((job, client.submit(_reduce, sent, pure=False)))
            while len(waiting) > _AHEAD * _threads(client, address):
                yield _result(client, address, *waiting.popleft())
        while waiting:
            yield _result(client, address, *waiting.popleft())


def _reduce(job: Job) -> Reduction | ReldbError:
    """A refusal is an answer, not a fault for the worker to log."""
    try:
        return reduce_file(job)
    except ReldbError as refusal:
        return refusal


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise ReldbError(
            "--scheduler needs Dask, which is not installed. Run `pip install 'reldb[cluster]'` here and on "
            "each worker, or use --summaries-only to do the same work on this machine."
        ) from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        return Client(address, timeout=CONNECT_S, set_as_default=False)  # type: ignore[no-untyped-call]
    except (OSError, ValueError) as fault:
        raise ReldbError(
            f"No Dask scheduler answers at {address!r} ({fault}). Check that `dask scheduler` is running there, "
            "and write its address like tcp://host:8786."
        ) from None


def _threads(client: Any, address: str) -> int:
    try:
        if not client.nthreads():
            client.wait_for_workers(1, timeout=WORKERS_S)
        return sum(client.nthreads().values())
    except TimeoutError:
        raise ReldbError(
            f"The scheduler at {address} has had no worker for {WORKERS_S:g} s. Start one with `dask worker {address}`."
        ) from None
    except (OSError, RuntimeError, CancelledError):
        raise _lost(address) from None


def _result(client: Any, address: str, job: Job, future: Any) -> Reduction:
    from distributed import KilledWorker

    while True:
        try:
            answer: Reduction | ReldbError = future.result(timeout=_POLL_S if not future.done() else None)
            break
        except TimeoutError:
            _threads(client, address)
        except KilledWorker:
            raise ReldbError(
                f"{job.path}: Each worker that took this file died. Give the workers 2 GB of memory for each thread."
            ) from None
        except (OSError, CancelledError):
            raise _lost(address) from None
    if isinstance(answer, ReldbError):
        raise answer
    return answer


def _lost(address: str) -> ReldbError:
    return ReldbError(f"The scheduler at {address} stopped answering. Start it, and run the command again.")
