"""File formats: each is opened as a grid of text cells."""
