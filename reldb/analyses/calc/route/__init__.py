"""The reliability of a route."""
