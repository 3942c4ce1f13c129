"""One spelling for each manufacturer, grade, operator and product, across all kinds of record."""

from collections import Counter, defaultdict
from collections.abc import Iterable

from duckdb import DuckDBPyConnection

from reldb.kinds import Kind, all_kinds
from reldb.names import match_key
from reldb.store.quoting import identifier

# A name as a record has it, with the operator's id where there is one.
Spelling = tuple[str | None, str | None]


class Spellings:
    """The stored names of one field, grouped by the manufacturer, grade, operator or product that they name.

    A group is shown under its alias's target; else, for an operator with an id, under its latest name;
    else under its commonest spelling. Imports numbered above `as_of` do not change the name of an earlier group.
    """

    def __init__(self, connection: DuckDBPyConnection, field: str, as_of: int | None = None) -> None:
        aliases = connection.execute("SELECT name, same_as FROM aliases WHERE field = ?", [field]).fetchall()
        self._alias = {match_key(name): same_as for name, same_as in aliases}
        stored = connection.execute(_name_counts(field), [as_of]).fetchall()
        self._ids_of_key: dict[str, set[str]] = defaultdict(set)
        self._name_of_id: dict[str, str] = {}
        counts: Counter[str] = Counter()
        for name, identity, count, late in stored:  # an id's last row gives its name
            if name is not None:
                counts[name] += 0 if late else count
            if identity is not None:
                self._name_of_id[identity] = name or self._name_of_id.get(identity, identity)
                self._ids_of_key[self._key(name or identity)].add(identity)
        rarest_first = sorted(sorted(counts, reverse=True), key=counts.__getitem__)
        self._name_of_key = {self._key(name): name for name in (*rarest_first, *self._alias.values())}
        self._aliased = {match_key(name) for name in self._alias.values()}
        self._ambiguous = self._ambiguous_ids({identity for _, identity, _, late in stored if not late})
        self.shown: dict[Spelling, str] = {
            (name, identity): self._show(name, identity) for name, identity, *_ in stored
        }

    def _key(self, name: str) -> str:
        key = match_key(name)
        return match_key(self._alias[key]) if key in self._alias else key

    def _ambiguous_ids(self, earlier: set[str | None]) -> set[str]:
        """The ids that share their name with another id. One in `earlier` is compared only with those."""
        keys = {identity: self._key(name) for identity, name in self._name_of_id.items()}
        overall = Counter(keys.values())
        among_earlier = Counter(key for identity, key in keys.items() if identity in earlier)
        return {
            identity
            for identity, key in keys.items()
            if (among_earlier if identity in earlier else overall)[key] > 1
        }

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
        return f"{latest} ({identity})" if identity in self._ambiguous else latest

    def _groups_named(self, wanted: Iterable[str]) -> set[str]:
        """The groups, by their shown names, that any of these spellings or ids refers to."""
        groups: set[str] = set()
        for value in wanted:
            key = self._key(value)
            by_name_or_id = {
                shown for (_, identity), shown in self.shown.items() if value in (shown, identity)
            }
            groups |= by_name_or_id or {
                shown
                for (name, _), shown in self.shown.items()
                if key in (self._key(name or ""), self._key(shown))
            }
        return groups

    def is_stored(self, name: str) -> bool:
        """Whether any record has this name, ignoring aliases."""
        return match_key(name) in {match_key(written) for written, _ in self.shown if written}

    def matching(self, wanted: Iterable[str]) -> list[Spelling]:
        groups = self._groups_named(wanted)
        return [written for written, shown in self.shown.items() if shown in groups]


def _year(kind: Kind) -> str:
    """SQL for a record's year, or 0 if it has no date."""
    if kind.dated_by is None:
        return "0"
    date = identifier(kind.dated_by)
    return f"coalesce({date if kind.fields[kind.dated_by].type == 'year' else f'year({date})'}, 0)"


def _name_counts(field: str) -> str:
    """SQL for each name and id, with its count. Rows of imports after `as_of` come first; then by latest use."""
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
