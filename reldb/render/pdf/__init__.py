"""Reports as PDF files: what they hold, how they are laid out, and how they are read back."""
