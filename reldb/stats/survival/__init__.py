"""Life data: censored samples, their reliability curves and the laws fitted to them."""
