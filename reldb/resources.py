"""The data files that ship with the package."""

from functools import cache
from typing import Any, Literal


@cache
def load_toml(folder: Literal["schemas", "ingest", "reports"], name: str) -> dict[str, Any]:
    """A shipped TOML file, parsed once and shared: do not change it."""
    import tomllib
    from importlib.resources import files

    return tomllib.loads(files(f"reldb.{folder}").joinpath(name).read_text(encoding="utf-8"))
