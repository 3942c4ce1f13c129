"""Which rows of a register's history count: not an older supplement of a report, and not a retired record."""

from duckdb import DuckDBPyConnection

from reldb.kinds import Kind
from reldb.read.public.profiles import NUMBER_SEPARATORS, kept_columns
from reldb.read.values.cells import literal
from reldb.store.quoting import extra_cell, identifier


def report_number(kind: Kind) -> str:
    return identifier(kind.numbered_by or kind.identity[-1])


def supplement(kind: Kind) -> str:
    """SQL for a row's supplement number, which is NULL if it has none."""
    cell = f"coalesce({', '.join([*map(extra_cell, kept_columns(kind, 'supplement')), 'NULL'])})"
    return f"try_cast(regexp_replace({cell}, {literal(NUMBER_SEPARATORS)}, '', 'g') AS BIGINT)"


def versions(kind: Kind) -> str:
    """SQL for the history rows that have a supplement number. One `filing` can give several records."""
    year = [identifier(kind.dated_by)] if kind.numbered_by and kind.dated_by else []
    filing = " || chr(31) || ".join(["register", report_number(kind), *year])
    return f"""(SELECT import_id, record_key, {filing} AS filing, {supplement(kind)} AS supplement
        FROM {kind.name}_history WHERE register IS NOT NULL AND supplement IS NOT NULL)"""


def is_outdated(kind: Kind, import_id: int) -> str:
    """SQL: an earlier import has a later supplement of this import's row, or a newer edition has retired it."""
    if not kept_columns(kind, "supplement"):
        return "FALSE"
    return f"""record_key IN (
        WITH versions AS {versions(kind)}, own AS (FROM versions WHERE import_id = {import_id})
        SELECT own.record_key FROM own JOIN versions other USING (filing)
        WHERE other.import_id < {import_id} AND other.supplement > own.supplement
        UNION SELECT record_key FROM own JOIN retired_records retired USING (record_key)
        WHERE retired.import_id < {import_id} AND last_supplement > (SELECT max(supplement) FROM own))"""


def affected_by(kind: Kind, import_id: int) -> str:
    """SQL for the keys of the records that might be different without this import."""
    keys = [
        f"SELECT record_key FROM {table} WHERE import_id = {import_id}"
        for table in (f"{kind.name}_history", "retired_records")
    ]
    if kept_columns(kind, "supplement"):
        filings = f"SELECT filing FROM {versions(kind)} WHERE import_id = {import_id}"
        keys.append(f"SELECT record_key FROM {versions(kind)} WHERE filing IN ({filings})")
    return " UNION ".join(keys)


def remove_retired(connection: DuckDBPyConnection, kind: Kind, import_id: int, among: str = "TRUE") -> None:
    connection.execute(
        f"""DELETE FROM {kind.name} WHERE {among}
        AND record_key IN (SELECT record_key FROM retired_records WHERE import_id = {import_id})"""
    )
