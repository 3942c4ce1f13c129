"""`Database` methods: structures."""

from reldb.api.base import Base


class StructuresMethods(Base):
    pass
