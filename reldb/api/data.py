"""`Database` methods: data."""

from reldb.api.base import Base


class DataMethods(Base):
    pass
