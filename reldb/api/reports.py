"""`Database` methods: reports."""

from reldb.api.base import Base


class ReportsMethods(Base):
    pass
