"""The faults of one session: what is armed, and what it does to the wire."""
