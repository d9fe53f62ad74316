"""The faults that an operator can arm on a session: their kinds, and when they strike."""
