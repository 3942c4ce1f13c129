"""Imports: storing a file's rows as records, and taking them out again."""
