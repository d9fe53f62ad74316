"""A member on Optiq that uses only the standard library."""
