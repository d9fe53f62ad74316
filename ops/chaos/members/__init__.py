"""A member for each protocol. None has a socket or a clock, so both worlds can carry them."""
