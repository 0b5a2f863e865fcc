"""Lower bounds, and the searches that prove them."""
