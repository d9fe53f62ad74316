"""Optiq's Market Data Gateway: the books and trades of its partitions, as UDP packets."""
