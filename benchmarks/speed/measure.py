"""Timing commands and functions, each in a process of its own, the same way for reldb and its peers."""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from typing import Any

HERE = Path(__file__).parent
PEERS_PYTHON = HERE.parent / ".peers" / "bin" / "python"
RELDB = Path(sys.executable).with_name("reldb")
# Both sides start from cached bytecode, as installed packages do.
_ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}

Command = Sequence[object]


@dataclass(frozen=True)
class Timing:
    """Median times, the greatest peak of memory, and the last run's output or answer."""

    seconds: float
    cpu_seconds: float
    peak_bytes: int
    answer: Any


def run(command: Command) -> Timing:
    watched = [sys.executable, "-I", HERE / "stopwatch.py", *command]
    finished = subprocess.run(list(map(str, watched)), stdout=subprocess.PIPE, env=_ENVIRONMENT)
    if finished.returncode:
        sys.exit(finished.returncode)
    return Timing(*json.loads(finished.stdout))


def in_turns(repeats: int, **contenders: Callable[[], Timing]) -> list[Timing]:
    """The contenders take turns, so that a slow spell of the machine falls on all of them."""
    rounds = [[contender() for contender in contenders.values()] for _ in range(repeats)]
    timings = []
    for name, runs in zip(contenders, zip(*rounds, strict=True), strict=True):
        timing = Timing(
            median(each.seconds for each in runs),
            median(each.cpu_seconds for each in runs),
            max(each.peak_bytes for each in runs),
            runs[-1].answer,
        )
        walls = " ".join(f"{each.seconds:.3g}" for each in runs)
        print(
            f"  {name}: {walls} s; processor {timing.cpu_seconds:.3g} s; {timing.peak_bytes / 1e6:.0f} MB",
            file=sys.stderr,
        )
        timings.append(timing)
    return timings


def side_by_side(work: str, data: Path, repeats: int) -> list[Timing]:
    """The function `work` of `ours.py` and of `peers.py`, on the arrays in the file `data`."""

    def call(python: object, module: str) -> Timing:
        process = run([python, HERE / "worker.py", module, work, data])
        seconds, cpu_seconds, answer = json.loads(process.answer.splitlines()[-1])
        return Timing(seconds, cpu_seconds, process.peak_bytes, answer)

    return in_turns(
        repeats, reldb=lambda: call(sys.executable, "ours"), peer=lambda: call(PEERS_PYTHON, "peers")
    )
