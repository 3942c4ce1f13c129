"""The state of one running service: its database, caches, jobs and uploads."""

import logging
import time
from collections.abc import Callable, Hashable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from pathlib import Path

from reldb.database import Database
from reldb.errors import ReldbError
from reldb.store.records import open_store
from reldb.web.http_errors import HttpError, NotReadyError
from reldb.web.security.address import Address
from reldb.web.security.tokens import TokenVerifier
from reldb.web.work.cache import ResultCache, Value, awaited, with_libraries
from reldb.web.work.folders import WorkFolder
from reldb.web.work.jobs import ExpiringItems, Job, Workers
from reldb.web.work.uploads import Upload
from reldb.wording import Language

_BANNER_WAIT_S = 0.1


class Service:
    """Look-ups, analyses and jobs have threads of their own, so that none queues behind another."""

    def __init__(self, database: Path, address: Address, *, max_upload_mb: int, lang: str = "en") -> None:
        self.db = Database(database.resolve())
        self.address = address
        self.max_upload_mb = max_upload_mb
        self.lang = lang
        # A browser sends a host's cookies to all its ports.
        self.cookie = f"reldb-{address.port}"
        self.verifier = TokenVerifier(self.db.path)
        self.folder = WorkFolder(self.db.path, address.port)
        self.workers = Workers()
        self.jobs: ExpiringItems[Job] = ExpiringItems()
        self.uploads: ExpiringItems[Upload] = ExpiringItems()
        self._lookups = ResultCache(self.db.path, threads=8)
        self._analyses = ResultCache(self.db.path, threads=4)
        self._synthetic = self._read_synthetic()
        self.folder.clear()

    def look_up(self, key: Hashable, work: Callable[[], Value]) -> Future[Value]:
        return self._lookups.ask(key, work)

    def analyse(self, key: Hashable, work: Callable[[], Value]) -> Future[Value]:
        return self._analyses.ask(key, partial(with_libraries, work))

    def run_queued(self, work: Callable[[], Value]) -> Value:
        """Heavy work for one request. It queues with the analyses, or any number could run at once."""
        return self._analyses.once(partial(with_libraries, work)).result()

    def is_synthetic(self) -> bool:
        """Whether reports are marked synthetic. Every page shows this, so a busy database gives the last value."""
        with suppress(NotReadyError, ReldbError, HttpError):
            self._synthetic = awaited(
                self.look_up("synthetic", self._read_synthetic), time.monotonic() + _BANNER_WAIT_S
            )
        return self._synthetic

    def _read_synthetic(self) -> bool:
        with open_store(self.db.path) as store:
            return bool((store.setting("report") or {}).get("synthetic"))

    def explain(self, fault: BaseException, say: Language) -> str:
        """A refusal's message, without the server's paths. Any other exception is logged and not shown."""
        if isinstance(fault, ReldbError):
            return self.folder.without_paths(say.text(fault.text))
        logging.getLogger("reldb").error("Unexpected fault", exc_info=fault)
        return say.text(HttpError("fault").text)

    def close(self) -> None:
        for part in (self._lookups, self._analyses, self.verifier, self.workers):
            part.close()
        self.folder.clear()
