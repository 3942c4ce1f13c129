"""The commands that load and look after the data. Each folder is laid out like an analysis's."""
