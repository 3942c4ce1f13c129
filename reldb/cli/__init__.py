"""The command line: parse, call one method of `Database`, show the result."""
