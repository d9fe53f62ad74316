"""The drill: starts somebody's client on a venue of its own, breaks things, and judges it."""
