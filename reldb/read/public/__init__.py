"""Public formats that are recognised by their content: incident registers and EN 10168 certificates."""
