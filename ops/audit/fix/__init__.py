"""The rules of FIX, for every version and dialect."""
