"""The failure acts that a report lists."""

import datetime as dt
from dataclasses import dataclass, field, fields

import pandas as pd

from reldb.results import NOT_IN_JSON, Result


@dataclass(frozen=True)
class Act:
    act: str
    date: dt.date
    operator: str | None
    segment: str | None
    km: float | None
    phase: str | None
    mode: str | None
    cause: str | None
    description: str | None
    # Left out of the attachment, so that importing the same act again does not fail `verify`.
    import_id: int = field(metadata=NOT_IN_JSON)
    source_row: int = field(metadata=NOT_IN_JSON)


@dataclass(frozen=True, kw_only=True)
class Register(Result):
    _rows = "acts"

    acts: tuple[Act, ...]


def register_of(failures: pd.DataFrame) -> Register:
    chosen = failures[[item.name for item in fields(Act)]].sort_values(["date", "act"], kind="stable")
    plain = chosen.assign(date=pd.to_datetime(chosen["date"]).dt.date).astype(object)
    rows = plain.where(plain.notna(), None).itertuples(index=False)
    return Register(acts=tuple(Act(*row) for row in rows))
