"""Rows that time whole commands, start-up included: loading, `pof`, adding a day, `--help` and `status`."""

import itertools
import json
import shutil
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import logs
import numpy as np
import references
from measure import HERE, PEERS_PYTHON, RELDB, Timing, in_turns, run
from table import Row, as_long, error, faster, gigabytes, seconds

SMALL, LARGE = 10_000_000, 100_000_000
_OUTER_MM, _WALL_MM, _TIE_IN_C = 720, 8.5, 0
_HEATS, _SPECIMENS = 70, 3


class Commands:
    """Rows share files and databases in `folder`. With `quick`, the large database has SMALL readings."""

    def __init__(self, folder: Path, repeats: int, quick: bool) -> None:
        self.folder, self.repeats = folder, repeats
        self.stored = SMALL if quick else LARGE
        self._large = folder / f"iso-{self.stored}.duckdb"

    def load_iso(self) -> Iterator[Row]:
        yield from self._load_rows("ISO", *self._small_iso_load)

    def load_cp1251(self) -> Iterator[Row]:
        yield from self._load_rows("semicolons, decimal commas, cp1251", *self._race("cp1251", logs.RUSSIAN))

    def load_100m(self) -> Iterator[Row]:
        small = self._small_iso_load[0][0]
        file, bare_database = self._log("iso", logs.ISO, LARGE), self.folder / "bare.duckdb"
        ours, bare = in_turns(
            1,
            reldb=lambda: _ingest(file, _removed(self._large)),
            duckdb=lambda: _peer_load("duckdb", file, logs.ISO, _removed(bare_database)),
        )
        truth = logs.fingerprint(LARGE)
        verdicts = [_verdict(database, truth) for database in (self._large, bare_database)]
        bare_database.unlink()
        yield Row(
            f"Load {_millions(LARGE)} readings, ISO",
            f"{seconds(ours.seconds)}, {gigabytes(ours.peak_bytes)}",
            f"bare DuckDB {seconds(bare.seconds)}, {gigabytes(bare.peak_bytes)}",
            f"{as_long(ours.seconds, bare.seconds)}; {ours.seconds / small.seconds:.1f}× our {_millions(SMALL)}",
            "; ".join(verdicts),
            f"at most 12× our {_millions(SMALL)}; under 1.5 GB",
            ours.seconds <= 12 * small.seconds and ours.peak_bytes < 1.5e9 and verdicts[0] == "exact",
        )

    def summaries(self) -> Iterator[Row]:
        file, database = self._log("iso", logs.ISO, SMALL), self.folder / "summaries.duckdb"
        (ours,) = in_turns(self.repeats, reldb=lambda: _ingest(file, _removed(database), "--summaries-only"))
        work = f"Reduce {_millions(SMALL)} readings to summaries alone"
        yield Row(
            work, f"{seconds(ours.seconds)}, a file of {database.stat().st_size / 1e6:.1f} MB", *"————", None
        )

    def pof(self) -> Iterator[Row]:
        command = [RELDB, "pof", "--segment", logs.SEGMENT, "--json", "--db", self._database]
        (ours,) = in_turns(self.repeats, reldb=lambda: run(command))
        result = json.loads(ours.answer)
        stresses = (
            references.governing_stress(
                chunk.kpa.to_numpy() / 1000,
                chunk.centidegrees.to_numpy() / 100 - _TIE_IN_C,
                _OUTER_MM,
                _WALL_MM,
            )
            for chunk in logs.readings(self.stored)
        )
        spread = np.hypot(result["stress"]["bandwidth_mpa"], result["strength"]["bandwidth_mpa"])
        wrong = abs(result["laws"]["kde"]["q"] / references.overstress(stresses, _yields(), spread) - 1)
        yield Row(
            f"`pof` on {_millions(self.stored)} stored readings, with its bootstrap",
            f"{seconds(ours.seconds)}, {gigabytes(ours.peak_bytes)}",
            "—",
            "—",
            error(wrong),
            "under 5 s and 1 GB",
            ours.seconds < 5 and ours.peak_bytes < 1e9,
        )

    def add_day(self) -> Iterator[Row]:
        grown = Path(shutil.copy(self._database, self.folder / "grown.duckdb"))
        young = _removed(self.folder / "young.duckdb")
        self._describe_pipe(young)
        firsts = [self.stored + day * logs.DAY for day in range(1 + 2 * self.repeats)]
        files = [
            logs.write_log(self.folder / f"day-{first}.csv", logs.ISO, logs.DAY, first) for first in firsts
        ]
        to_grown, to_young = iter(files), iter(files)
        contenders = {
            "large": lambda: _ingest(next(to_grown), grown),
            "empty": lambda: _ingest(next(to_young), young),
        }
        for warm_up in contenders.values():
            warm_up()
        large, empty = in_turns(len(files) - 1, **contenders)
        truth = tuple(np.sum([logs.fingerprint(logs.DAY, first) for first in firsts], axis=0).tolist())
        verdict = _verdict(grown, truth, self.stored)
        grown.unlink()
        yield Row(
            f"Add a day's log to {_millions(self.stored)} readings",
            seconds(large.seconds),
            f"reldb with a new database {seconds(empty.seconds)}",
            as_long(large.seconds, empty.seconds),
            verdict,
            "at most 1.25×",
            large.seconds <= 1.25 * empty.seconds and verdict == "exact",
        )

    def start_up(self) -> Iterator[Row]:
        commands = {
            "help": [RELDB, "--help"],
            "status": [RELDB, "status", "--db", self._database],
            "duckdb": [PEERS_PYTHON, "-c", "import duckdb"],
        }
        for warm_up in commands.values():
            run(warm_up)
        contenders = {name: lambda command=command: run(command) for name, command in commands.items()}
        *ours, peer = in_turns(5 * self.repeats, **contenders)
        works = ("`reldb --help`", f"`reldb status` on {_millions(self.stored)} readings")
        for work, timing, limit in zip(works, ours, (2, 3), strict=True):
            yield Row(
                work,
                seconds(timing.seconds),
                f"`import duckdb` {seconds(peer.seconds)}",
                as_long(timing.seconds, peer.seconds),
                "—",
                f"at most {limit}×",
                timing.seconds <= limit * peer.seconds,
            )

    @cached_property
    def _small_iso_load(self) -> tuple[list[Timing], list[str]]:
        return self._race("iso", logs.ISO)

    def _race(self, name: str, form: logs.Form) -> tuple[list[Timing], list[str]]:
        """The timings of reldb, DuckDB and pandas, and whether each read the file right."""
        file, utf8 = self._log(name, form, SMALL), replace(form, encoding="utf-8")
        # Bare DuckDB cannot read cp1251, so it is spared the decoding.
        readable = file if form == utf8 else self._log(f"{name}-as-utf8", utf8, SMALL)
        databases = [self.folder / f"{each}.duckdb" for each in (file.stem, "bare", "pandas")]
        contenders = {
            "reldb": lambda: _ingest(file, _removed(databases[0])),
            "duckdb": lambda: _peer_load("duckdb", readable, utf8, _removed(databases[1])),
        }
        for warm_up in contenders.values():
            warm_up()
        timings = in_turns(self.repeats, **contenders)
        # No target rests on pandas, which is slow, so it runs once.
        timings += in_turns(1, pandas=lambda: _peer_load("pandas", file, form, _removed(databases[2])))
        truth = logs.fingerprint(SMALL)
        return timings, [_verdict(database, truth) for database in databases]

    def _load_rows(self, form: str, timings: list[Timing], verdicts: list[str]) -> Iterator[Row]:
        ours, bare, pandas = (timing.seconds for timing in timings)
        yield Row(
            f"Load {_millions(SMALL)} readings, {form}",
            seconds(ours),
            f"bare DuckDB {seconds(bare)}; pandas {seconds(pandas)}",
            f"{as_long(ours, bare)}; {faster(ours, pandas)}",
            "; ".join(verdicts),
            "at most 1.5× bare DuckDB",
            ours <= 1.5 * bare and verdicts[0] == "exact",
        )

    def _log(self, name: str, form: logs.Form, count: int) -> Path:
        return logs.write_log(self.folder / f"{name}-{count}.csv", form, count)

    @cached_property
    def _database(self) -> Path:
        """The large database as a load left it, with the segment and its certificates."""
        if not self._large.exists():
            _ingest(self._log("iso", logs.ISO, self.stored), self._large)
        self._describe_pipe(self._large)
        return self._large

    def _describe_pipe(self, database: Path) -> None:
        heats = itertools.product(range(_HEATS), range(_SPECIMENS))
        tables = {
            "segments": [
                "segment,length_km,outer_diameter_mm,wall_mm,tie_in_temperature_c,manufacturer,grade",
                f"{logs.SEGMENT},120,{_OUTER_MM},{_WALL_MM},{_TIE_IN_C},Synthetic,K52",
            ],
            "certificates": [
                "certificate,heat,manufacturer,grade,yield_mpa",
                *(
                    f"C{heat},H{heat},Synthetic,K52,{mpa}"
                    for (heat, _), mpa in zip(heats, _yields(), strict=True)
                ),
            ],
        }
        for kind, lines in tables.items():
            file = self.folder / f"{kind}.csv"
            file.write_text("\n".join(lines))
            run([RELDB, "ingest", kind, file, "--db", database])


def _yields() -> np.ndarray:
    rng = np.random.default_rng(9)
    return np.rint(rng.normal(385, 20, (_HEATS, 1)) + rng.normal(0, 9, (_HEATS, _SPECIMENS))).ravel()


def _ingest(file: Path, database: Path, *options: str) -> Timing:
    return run([RELDB, "ingest", "pressure", file, "--db", database, *options])


def _peer_load(peer: str, file: Path, form: logs.Form, database: Path) -> Timing:
    dialect = (form.separator, form.decimal, form.time_format, form.encoding)
    timing = run([PEERS_PYTHON, HERE / "peer_load.py", peer, file, *dialect, database])
    return replace(timing, seconds=timing.seconds - float(timing.answer)) if peer == "pandas" else timing


def _removed(database: Path) -> Path:
    database.unlink(missing_ok=True)
    return database


def _verdict(database: Path, truth: tuple[int, ...], first: int = 0) -> str:
    return "exact" if logs.stored_fingerprint(database, first) == truth else "**wrong**"


def _millions(count: int) -> str:
    return f"{count / 1e6:g} million"
