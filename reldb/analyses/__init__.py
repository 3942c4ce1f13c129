"""One question a module: select, compute, return a result."""
