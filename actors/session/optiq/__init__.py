"""Euronext Optiq's order entry."""
