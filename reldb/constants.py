"""Constants that several folders share. This module imports nothing, so any module may use it."""

DAYS_A_YEAR = 365.25
HOURS_A_DAY = 24
HOURS_A_YEAR = DAYS_A_YEAR * HOURS_A_DAY
SECONDS_AN_HOUR = 3600
SECONDS_A_DAY = HOURS_A_DAY * SECONDS_AN_HOUR

CONFIDENCE = 0.95
# The probability beyond each end of a two-sided interval.
TAIL = (1 - CONFIDENCE) / 2
SIGNIFICANCE = 0.05
