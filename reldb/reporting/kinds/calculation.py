"""The report of one calculation. Its case file may hold all that it needs."""

from reldb.reporting.kinds import Kind

KIND = Kind(options=("case", "case_files", "calculation"), needs="case", needs_database=False)
