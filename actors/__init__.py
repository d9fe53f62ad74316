"""The four kinds of actor, their supervisor, and the runtime that they live in."""
