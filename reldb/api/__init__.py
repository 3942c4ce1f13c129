"""The methods of `reldb.Database`, one subject a module."""
