"""The events of each kind of actor."""
