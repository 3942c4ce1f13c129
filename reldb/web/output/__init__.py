"""What is sent back: pages, results as sections, workbooks and printouts."""
