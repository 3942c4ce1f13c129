"""How sources map onto the stored fields."""
