"""The client of the standard FIX gateway."""
