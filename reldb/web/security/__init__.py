"""Who may ask what: tokens, roles, and the checks on every request."""
