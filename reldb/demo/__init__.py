"""A synthetic operator: its source files, and a run of the whole product on them."""
