"""`Database` methods: ingest."""

from reldb.api.base import Base


class IngestMethods(Base):
    pass
