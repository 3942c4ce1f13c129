"""The database file: opening, locking, migrating and copying it."""
