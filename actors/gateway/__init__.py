"""A gateway node takes connections, and hands each to the session that its logon names."""
