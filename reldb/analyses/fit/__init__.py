"""The distribution of a stored field, or of a column of a file."""
