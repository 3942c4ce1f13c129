"""Loading files."""

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from reldb.api.base import Base, FilePath

if TYPE_CHECKING:
    from reldb.manage.ingest.compute import IngestResult
    from reldb.store.loading.progress import OnProgress


class IngestMethods(Base):
    def ingest(
        self,
        kind: str,
        *paths: FilePath,
        set: Mapping[str, object] | None = None,
        map: Mapping[str, str] | None = None,
        unit: Mapping[str, str] | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
        dates: Literal["dmy", "mdy"] | None = None,
        decimal: Literal["point", "comma"] | None = None,
        timezone: str | None = None,
        profile: FilePath | None = None,
        save_profile: FilePath | None = None,
        skip_bad: bool = False,
        dry_run: bool = False,
        summaries_only: bool = False,
        scheduler: str | None = None,
        user: str | None = None,
        progress: "OnProgress | None" = None,
    ) -> "IngestResult":
        """Load files or folders as records of one kind, each file in a transaction of its own.

        `set` gives a field one value for all rows, `map` names a field's column, and `unit` its unit.
        `save_profile` writes these reading options to a file, and `profile` takes them from one.
        With `summaries_only` a pressure log is kept as daily summaries, without its readings. `scheduler`
        is the address of a Dask scheduler whose workers make those summaries.
        `user` is recorded with each import; by default it is the login name. `progress` is called from
        another thread with an object that has `file`, `step` and `share`.
        """
        from reldb.kinds import kind_named
        from reldb.manage.ingest.compute import ingest
        from reldb.manage.ingest.profiles import load_profile, write_profile
        from reldb.read.staging import ReadOptions
        from reldb.store.loading.import_log import login_name
        from reldb.store.loading.importing import Request

        described = kind_named(kind)
        options = ReadOptions(
            set={name: str(value) for name, value in (set or {}).items()},
            map=dict(map or {}),
            unit=dict(unit or {}),
            sheet=sheet,
            encoding=encoding,
            dates=dates,
            decimal=decimal,
            timezone=timezone,
        )
        if profile:
            options = load_profile(Path(profile), described, overrides=options)
        request = Request(
            kind=described,
            options=options,
            skip_bad=skip_bad,
            dry_run=dry_run,
            summaries_only=summaries_only or scheduler is not None,
            user=user or login_name(),
            progress=progress,
        )
        if save_profile:
            write_profile(Path(save_profile), described, options)
        return ingest(self.path, [Path(path) for path in paths], request, scheduler)
