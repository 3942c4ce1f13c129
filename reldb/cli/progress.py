"""How far a long load has come, on stderr."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from reldb.store.loading.progress import OnProgress, Progress

_QUIET_S = 2.0
_LOG_INTERVAL_S = 5.0


@contextmanager
def progress_on_stderr() -> Iterator["OnProgress"]:
    """Silent for a short load. A terminal gets one line, rewritten; a log file a line now and then."""
    started = time.monotonic()
    due = started + _QUIET_S
    live = sys.stderr.isatty()
    width = 0

    def tell(progress: "Progress") -> None:
        nonlocal due, width
        if (moment := time.monotonic()) < due:
            return
        from reldb.render.terminal import printable

        share = "" if progress.share is None else f" {progress.share:.0%}"
        line = f"{printable(progress.file)[-45:]}: {progress.step}{share} ({moment - started:.0f} s)"
        print(line.ljust(width), end="\r" if live else "\n", file=sys.stderr, flush=True)
        due, width = (moment, len(line)) if live else (moment + _LOG_INTERVAL_S, 0)

    try:
        yield tell
    finally:
        if width:
            print(" " * width, end="\r", file=sys.stderr)
