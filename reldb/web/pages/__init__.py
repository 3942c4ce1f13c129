"""The pages, one area a module."""
