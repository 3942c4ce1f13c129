"""Telling the caller how far a long load has come."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Literal

import duckdb

_INTERVAL_S = 0.25


@dataclass(frozen=True)
class Progress:
    """`share` is how much of the step's present pass over the data is done, where that is known."""

    file: str
    step: Literal["reading", "storing"]
    share: float | None


OnProgress = Callable[[Progress], None]


@contextmanager
def watching(
    connection: duckdb.DuckDBPyConnection,
    file: str,
    step: Literal["reading", "storing"],
    tell: OnProgress | None,
) -> Iterator[None]:
    if tell is None:
        yield
        return
    connection.execute("SET enable_progress_bar = true; SET enable_progress_bar_print = false")
    finished = threading.Event()

    def poll() -> None:
        with suppress(duckdb.ConnectionException):
            while not finished.wait(_INTERVAL_S):
                percent = connection.query_progress()
                tell(Progress(file, step, percent / 100 if percent > 0 else None))

    tell(Progress(file, step, None))
    watcher = threading.Thread(target=poll, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        finished.set()
        watcher.join()
