"""MEFF's binary API."""
