"""The report settings stored in a database."""

from base64 import b64decode, b64encode
from collections.abc import Collection
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from reldb.errors import ReldbError, suggest
from reldb.report_parts import Settings
from reldb.reporting.request import SETTING_NAMES, validated
from reldb.reporting.result import SettingsResult
from reldb.store.records import Store, open_store
from reldb.store.settings import save_setting

_KEY = "report"


@dataclass(frozen=True)
class Logo:
    name: str
    png: bytes


@dataclass(frozen=True)
class Stored:
    values: dict[str, Any] = field(default_factory=dict)
    logo: Logo | None = None


def stored_settings(store: Store) -> Stored:
    values = store.setting(_KEY) or {}
    logo = values.pop("logo", None)
    return Stored(values, Logo(logo["name"], b64decode(logo["png"])) if logo else None)


def change_settings(
    path: Path, given: dict[str, Any], logo: Logo | None, clear: Collection[str]
) -> SettingsResult:
    """Forget the settings named in `clear`, store those `given`, and return them all."""
    cleared = {name.replace("-", "_") for name in clear}
    for name in sorted(cleared - {*SETTING_NAMES, "logo"}):
        known = [known.replace("_", "-") for known in (*SETTING_NAMES, "logo")]
        raise ReldbError("report.no-setting", name=name, cure=suggest(name, known))
    with open_store(path) as store:
        before = stored_settings(store)
    values = {name: value for name, value in before.values.items() if name not in cleared}
    values |= {name: given[name] for name in SETTING_NAMES if given[name] is not None}
    settings = asdict(validated(Settings, values))
    logo = logo or (None if "logo" in cleared else before.logo)
    if (after := Stored({name: settings[name] for name in values}, logo)) != before:
        picture = {"logo": {"name": logo.name, "png": b64encode(logo.png).decode()}} if logo else {}
        save_setting(path, _KEY, after.values | picture)
    return SettingsResult(**settings, logo=logo.name if logo else None)
