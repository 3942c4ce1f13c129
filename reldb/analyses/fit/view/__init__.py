"""The views of a fit: of one sample, and of groups and fields side by side."""
