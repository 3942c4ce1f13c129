"""The Markdown table of results, and the line that says where they were measured."""

import os
import platform
import re
from collections.abc import Iterable
from dataclasses import astuple, dataclass
from importlib.metadata import version
from pathlib import Path

from measure import HERE

from reldb.wording import Language

_say = Language("en")
_MET = {True: "yes", False: "**no**", None: "—"}


@dataclass(frozen=True)
class Row:
    work: str
    ours: str
    peer: str
    ratio: str
    error: str
    target: str
    met: bool | None


def seconds(value: float) -> str:
    return f"{_say.number(value, 3)} s" if value >= 1 else f"{_say.number(1000 * value, 3)} ms"


def gigabytes(peak_bytes: int) -> str:
    return f"{peak_bytes / 1e9:.2f} GB"


def faster(ours: float, peer: float) -> str:
    return f"{_say.number(peer / ours, 2)}× faster" if ours < peer else as_long(ours, peer)


def as_long(ours: float, peer: float) -> str:
    return f"{_say.number(ours / peer, 3)}× the time"


def error(relative: float) -> str:
    return _say.percent(relative, 2) if relative >= 1e-4 else f"{relative:.0e}".replace("e-0", "e-")


def markdown(rows: Iterable[Row]) -> str:
    lines = [("Work", "reldb", "Peer", "Ratio", "Error: reldb; peer", "Target", "Met"), ("---",) * 7]
    lines += [(*astuple(row)[:-1], _MET[row.met]) for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def setting() -> str:
    details = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", details.read_text()) if details.exists() else None
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    pins = dict(re.findall(r"(?m)^(\S+)==(\S+)", (HERE.parent / "peers.txt").read_text().lower()))
    peers = ("DuckDB", "pandas", "statsmodels", "OpenTURNS", "SurPyval")
    return (
        f"{named[1] if named else platform.machine()}, {os.cpu_count()} cores, {memory:.0f} GiB of memory, "
        f"{platform.system()}, Python {platform.python_version()}. reldb {version('reldb')}.\n"
        f"Peers: {', '.join(f'{name} {pins[name.lower()]}' for name in peers)}."
    )
