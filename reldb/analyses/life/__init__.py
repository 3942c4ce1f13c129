"""Residual life from thickness surveys: of one segment, or of all ranked by urgency."""
