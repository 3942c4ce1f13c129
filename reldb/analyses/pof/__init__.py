"""The probability that a pipe is overstressed, from its pressure log and its mill certificates."""
