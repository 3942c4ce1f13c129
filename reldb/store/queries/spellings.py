"""One spelling for each manufacturer, grade, operator and product, across all kinds of record."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from duckdb import DuckDBPyConnection

from reldb.kinds import Kind, all_kinds
from reldb.names import match_key
from reldb.store.quoting import identifier

# A name as a record has it, with the operator's id where there is one.
Written = tuple[str | None, str | None]


class Spellings:
    """The stored names of one field, grouped by whom they mean.

    A group is shown by the name that an alias points to; else an operator with an id by its latest name;
    else by its commonest spelling. Imports numbered above `as_of` change no name that earlier ones gave.
    """

    def __init__(self, connection: DuckDBPyConnection, field: str, as_of: int | None = None) -> None:
        aliases = connection.execute("SELECT name, same_as FROM aliases WHERE field = ?", [field]).fetchall()
        self._alias = {match_key(name): same_as for name, same_as in aliases}
        stored = connection.execute(_census(field), [as_of]).fetchall()
        self._ids_of_key: dict[str, set[str]] = defaultdict(set)
        self._name_of_id: dict[str, str] = {}
        counts: Counter[str] = Counter()
        for name, identity, count, late in stored:  # the last has the say
            if name is not None:
                counts[name] += 0 if late else count
            if identity is not None:
                self._name_of_id[identity] = name or self._name_of_id.get(identity, identity)
                self._ids_of_key[self._key(name or identity)].add(identity)
        rarest_first = sorted(sorted(counts, reverse=True), key=counts.__getitem__)
        self._name_of_key = {self._key(name): name for name in (*rarest_first, *self._alias.values())}
        self._aliased = {match_key(name) for name in self._alias.values()}
        self._sharing_a_name = self._namesakes({identity for _, identity, _, late in stored if not late})
        self.shown: dict[Written, str] = {
            (name, identity): self._show(name, identity) for name, identity, *_ in stored
        }

    def _key(self, name: str) -> str:
        key = match_key(name)
        return match_key(self._alias[key]) if key in self._alias else key

    def _namesakes(self, settled: set[str | None]) -> set[str]:
        """The ids that their name alone would not tell from another."""
        keys = {identity: self._key(name) for identity, name in self._name_of_id.items()}
        now = Counter(keys.values())
        then = Counter(key for identity, key in keys.items() if identity in settled)
        return {identity for identity, key in keys.items() if (then if identity in settled else now)[key] > 1}

    def _show(self, name: str | None, identity: str | None) -> str:
        if identity is None:
            key = self._key(name or "")
            ids = self._ids_of_key.get(key, set())
            if len(ids) != 1 or key in self._aliased:
                return self._name_of_key[key]
            (identity,) = ids
        latest = self._name_of_id[identity]
        key = self._key(latest)
        if key in self._aliased:
            return self._name_of_key[key]
        return f"{latest} ({identity})" if identity in self._sharing_a_name else latest

    def meant_by(self, wanted: Iterable[str]) -> set[str]:
        """The groups, by their shown names, that any of these spellings or ids refers to."""
        meant: set[str] = set()
        for value in wanted:
            key = self._key(value)
            by_name_or_id = {
                shown for (_, identity), shown in self.shown.items() if value in (shown, identity)
            }
            meant |= by_name_or_id or {
                shown
                for (name, _), shown in self.shown.items()
                if key in (self._key(name or ""), self._key(shown))
            }
        return meant

    def is_written(self, name: str) -> bool:
        """Whether any record has this name itself, aliases aside."""
        return match_key(name) in {match_key(written) for written, _ in self.shown if written}

    def matching(self, wanted: Iterable[str]) -> list[Written]:
        meant = self.meant_by(wanted)
        return [written for written, shown in self.shown.items() if shown in meant]


def _year(kind: Kind) -> str:
    """SQL for a record's year, or 0 if it has no date."""
    if kind.dated_by is None:
        return "0"
    date = identifier(kind.dated_by)
    return f"coalesce({date if kind.fields[kind.dated_by].type == 'year' else f'year({date})'}, 0)"


def _census(field: str) -> str:
    """Each name and id in use, with its count: the late imports' first, then in the order of latest use."""
    identity = "operator_id" if field == "operator" else "NULL::VARCHAR"
    uses = " UNION ALL ".join(
        f"SELECT {field} AS name, {identity} AS identity, {_year(kind)} AS used, import_id FROM {name}"
        for name, kind in all_kinds().items()
        if field in kind.fields
    )
    return f"""
        SELECT name, identity, count(*), coalesce(import_id > ?::BIGINT, FALSE) AS late FROM ({uses})
        WHERE coalesce(name, identity) IS NOT NULL
        GROUP BY name, identity, late ORDER BY late DESC, max(used), count(*), name, identity"""
