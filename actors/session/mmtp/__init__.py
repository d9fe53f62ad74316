"""The MMTP dialect: two paths for each subscriber, and the SLE messages on them."""
