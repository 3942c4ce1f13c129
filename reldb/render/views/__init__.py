"""What each result says, as blocks that the terminal, the PDF and the pages all draw."""
