"""Converting a whole table: the plan, the SQL scan, and reading the remaining rows in Python."""
