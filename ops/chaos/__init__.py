"""Members trade while the venue is broken at random, and checkers judge what they saw."""
