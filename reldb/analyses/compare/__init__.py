"""Groups side by side: the mechanical tests of mills, years or heats, and the defects of welds."""
