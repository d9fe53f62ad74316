"""A session is one member login. `core` is what all protocols share; each adds a dialect."""
