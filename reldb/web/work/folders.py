"""The service's temporary files: in a folder beside the database, each in a subfolder of its own."""

import re
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_ABANDONED_S = 24 * 3600
_LONGEST_NAME_BYTES = 200
_NOT_IN_A_NAME = re.compile(r'[<>:"|?*\x00-\x1f\x7f\u202a-\u202e\u2066-\u2069]')
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


class WorkFolder:
    """Subfolders begin with the port, which tells them from those of another service on the same database."""

    def __init__(self, database: Path, port: int) -> None:
        self._database = database
        self._root = database.with_name(f"{database.name}.uploads")
        self._prefix = f"{port}-"

    def new(self) -> Path:
        self._root.mkdir(exist_ok=True)
        return Path(tempfile.mkdtemp(prefix=self._prefix, dir=self._root))

    @contextmanager
    def scratch(self) -> Iterator[Path]:
        folder = self.new()
        try:
            yield folder
        finally:
            remove(folder)

    def clear(self) -> None:
        """Called at start and at shutdown. It also removes the folders of a service that was killed."""
        with suppress(OSError):
            for folder in self._root.iterdir():
                ours = re.fullmatch(r"\d+-\w+", folder.name)
                abandoned = time.time() - folder.stat().st_mtime > _ABANDONED_S
                if ours and (abandoned or folder.name.startswith(self._prefix)):
                    remove(folder)
            self._root.rmdir()

    def without_paths(self, message: str) -> str:
        """A refusal with the server's files under their bare names."""
        for root in sorted((self._database.parent, Path(tempfile.gettempdir())), reverse=True):
            folders = re.escape(str(root).rstrip("/\\")) + r"[/\\](?:[^\s/\\]+[/\\])*"
            message = re.sub(folders if root.name else rf"(?<![^\s'\"]){folders}", "", message)
            message = message.replace(str(root), "…") if root.name else message
        return message


def remove(folder: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)


def plain_name(written: str) -> str:
    """A user's file name as one that is safe to create, and to offer for download, on any system."""
    name = _NOT_IN_A_NAME.sub("_", re.split(r"[/\\]", written)[-1]).strip(". ")
    name = name.encode(errors="replace")[-_LONGEST_NAME_BYTES:].decode(errors="ignore")
    return f"_{name}" if _WINDOWS_DEVICE.match(name) else name or "file"
