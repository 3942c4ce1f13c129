"""The DuckDB file. Nothing outside this package runs SQL on it."""
