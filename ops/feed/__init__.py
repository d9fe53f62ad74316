"""Plays a file of orders into an instrument."""
