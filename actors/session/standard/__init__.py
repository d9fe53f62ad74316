"""The standard FIX gateway's dialect."""
