"""Converting a whole table: the plan, the bulk scan, and the rows that the scan leaves."""
