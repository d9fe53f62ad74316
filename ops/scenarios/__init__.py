"""Scenarios: lists of steps, each a trigger and an operator action."""
