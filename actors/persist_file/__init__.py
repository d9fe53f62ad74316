"""A persist file is one session's record of messages in and out. It serves the resends."""
