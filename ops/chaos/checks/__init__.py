"""The invariants. Each check raises ViolationError, and none calls the code that it checks."""
