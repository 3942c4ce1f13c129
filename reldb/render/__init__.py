"""A result becomes terminal text, a figure or a PDF."""
