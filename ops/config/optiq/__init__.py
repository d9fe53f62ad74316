"""The config's `[optiq]` table."""
