"""Progress reports during a long load."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Literal

import duckdb

Step = Literal["reading", "storing"]
_INTERVAL_S = 0.25


@dataclass(frozen=True)
class Progress:
    """`share` is the fraction of the current query that is done, if DuckDB can tell."""

    file: str
    step: Step
    share: float | None


OnProgress = Callable[[Progress], None]


@contextmanager
def reporting_progress(
    connection: duckdb.DuckDBPyConnection, file: str, step: Step, on_progress: OnProgress | None
) -> Iterator[None]:
    if on_progress is None:
        yield
        return
    connection.execute("SET enable_progress_bar = true; SET enable_progress_bar_print = false")
    finished = threading.Event()

    def poll() -> None:
        with suppress(duckdb.ConnectionException):
            while not finished.wait(_INTERVAL_S):
                percent = connection.query_progress()
                on_progress(Progress(file, step, percent / 100 if percent > 0 else None))

    on_progress(Progress(file, step, None))
    poller = threading.Thread(target=poll, daemon=True)
    poller.start()
    try:
        yield
    finally:
        finished.set()
        poller.join()
