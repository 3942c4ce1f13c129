"""Readers that turn a table's columns into one field's values."""
