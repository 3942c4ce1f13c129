"""Life data: the life table, the reliability curve and four fitted laws."""
