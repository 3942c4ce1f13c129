"""One question a folder: its declaration in `__init__.py`, then `compute`, `result` and `view`."""
