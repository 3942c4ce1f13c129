"""A file becomes named, typed columns: encoding, dialect, header, numbers, dates, units."""
