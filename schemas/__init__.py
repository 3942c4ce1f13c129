"""What is stored: SQL migrations and each kind's fields."""
