"""Summaries of a sensor's log that can be made separately and merged.

Times are microseconds since 1970, which a float holds exactly. NaN is a missing temperature, the pressure
of a historian's gap mark, or a time that lies outside the stretch.
"""
