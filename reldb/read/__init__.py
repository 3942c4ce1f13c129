"""Reading a source file into the typed fields of a kind."""
