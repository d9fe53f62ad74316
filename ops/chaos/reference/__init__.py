"""A plain order book to check the real one against. It imports nothing of the venue."""
