"""`Database` methods: rates."""

from reldb.api.base import Base


class RatesMethods(Base):
    pass
