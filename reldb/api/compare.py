"""`Database` methods: compare."""

from reldb.api.base import Base


class CompareMethods(Base):
    pass
