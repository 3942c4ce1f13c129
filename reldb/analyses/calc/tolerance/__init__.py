"""Limits on a parameter that hold a probability, last a period or keep a safety factor."""
