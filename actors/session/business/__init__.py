"""A session's part in the business faults."""
