"""A FIX member that uses the standard library and none of the venue's code."""
