"""Calculations that a case file describes. `run.calculate` is the way in."""
