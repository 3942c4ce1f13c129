"""`Database` methods: strength."""

from reldb.api.base import Base


class StrengthMethods(Base):
    pass
