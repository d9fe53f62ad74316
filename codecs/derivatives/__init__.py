"""The commands and events that only a derivatives unit has."""
