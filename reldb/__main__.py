"""`python -m reldb`, for a machine where pip's scripts are not on the path."""

from reldb.cli.main import main

main()
