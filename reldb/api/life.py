"""`Database` methods: life."""

from reldb.api.base import Base


class LifeMethods(Base):
    pass
