"""The demo's folder, in which it replaces only what it wrote itself and nobody has changed since."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from reldb.errors import ReldbError
from reldb.files import replacing, sha256_of

MANIFEST = ".reldb-demo.json"


@contextmanager
def claimed(folder: Path, names: Sequence[str]) -> Iterator[None]:
    """Clear these names for the block to write, and then record what it wrote, even if it fails."""
    if folder.exists() and not folder.is_dir():
        raise ReldbError(f"{folder} is a file. Name a folder for the demo, as in `reldb demo my-demo`.")
    written = _read_manifest(folder)
    paths = [folder / name for name in names]
    for path in paths:
        if path.is_symlink() or (
            path.exists() and (path.is_dir() or sha256_of(path) != written.get(path.name))
        ):
            why = (
                "has changed since the demo wrote it"
                if path.name in written
                else "was not written by the demo"
            )
            raise _occupied(path, why)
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
        raise _occupied(folder / MANIFEST, "is not the demo's list of its files") from None


def _occupied(path: Path, why: str) -> ReldbError:
    return ReldbError(
        f"{path} {why}, so the demo will not replace it. Nothing was changed. "
        "Name another folder, as in `reldb demo my-demo`, or move that file away."
    )
