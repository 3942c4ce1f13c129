"""The results that each report draws on, gathered in one reading of the database."""
