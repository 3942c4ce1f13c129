"""The value of one cell: numbers, dates, units, time zones and vocabulary words."""
