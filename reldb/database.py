"""The one object that the CLI and the web service wrap."""

from reldb.api.compare import CompareMethods
from reldb.api.data import DataMethods
from reldb.api.ingest import IngestMethods
from reldb.api.life import LifeMethods
from reldb.api.rates import RatesMethods
from reldb.api.reports import ReportsMethods
from reldb.api.strength import StrengthMethods
from reldb.api.structures import StructuresMethods


class Database(
    IngestMethods,
    DataMethods,
    StrengthMethods,
    CompareMethods,
    RatesMethods,
    LifeMethods,
    StructuresMethods,
    ReportsMethods,
):
    """A reldb file, with a method for each command.

        db = reldb.Database("lines.duckdb")
        db.ingest("failures", "acts.xlsx")
        db.rates(by="cause", start="2010-01-01").to_frame()

    It holds no connection between calls, so there is nothing to close. The first `ingest` creates the file.
    """
