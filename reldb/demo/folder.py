"""The demo's folder. A manifest of checksums lets the demo replace only its own, unchanged files."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from reldb.errors import ReldbError
from reldb.files import replacing, sha256_of
from reldb.wording import text

MANIFEST = ".reldb-demo.json"


@contextmanager
def replacing_own_files(folder: Path, names: Sequence[str]) -> Iterator[None]:
    """Delete these files for the block to write anew. Record them in the manifest, even if the block fails."""
    if folder.exists() and not folder.is_dir():
        raise ReldbError("demo.not-a-folder", folder=folder)
    written = _read_manifest(folder)
    paths = [folder / name for name in names]
    for path in paths:
        if path.is_symlink() or (
            path.exists() and (path.is_dir() or sha256_of(path) != written.get(path.name))
        ):
            key = "demo.occupied.changed" if path.name in written else "demo.occupied.foreign"
            raise ReldbError("demo.occupied", reason=text(key, path=path))
    folder.mkdir(parents=True, exist_ok=True)
    for path in paths:
        path.unlink(missing_ok=True)
    try:
        yield
    finally:
        with replacing(folder / MANIFEST) as draft:
            digests = {path.name: sha256_of(path) for path in paths if path.is_file()}
            draft.write_text(json.dumps({"sha256": digests}, indent=2), encoding="utf-8")


def _read_manifest(folder: Path) -> dict[str, str]:
    try:
        return dict(json.loads((folder / MANIFEST).read_text(encoding="utf-8"))["sha256"])
    except FileNotFoundError:
        return {}
    except (ValueError, KeyError, TypeError):
        reason = text("demo.occupied.manifest", path=folder / MANIFEST)
        raise ReldbError("demo.occupied", reason=reason) from None
