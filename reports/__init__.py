"""What reports say and look like."""
