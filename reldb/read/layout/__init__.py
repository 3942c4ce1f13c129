"""A table's layout: where its header is, and which column fills which field."""
