"""Pipe engineering on numbers, knowing nothing of the database, files or plots."""
