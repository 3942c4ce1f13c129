"""Pressure logs: their readings, their daily summaries, and loading archives of them."""
