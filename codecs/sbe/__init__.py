"""Simple Binary Encoding, in frames that begin with their own length."""
