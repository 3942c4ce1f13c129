"""Queries on the records: conditions, spellings, counts, exports and users' own SQL."""
