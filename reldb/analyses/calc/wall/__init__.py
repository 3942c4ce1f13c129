"""The wall design check."""
