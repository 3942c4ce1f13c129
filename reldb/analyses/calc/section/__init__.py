"""The reliability of a cross-section."""
