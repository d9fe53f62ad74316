"""A venue in a child process, and calls to a running venue's API."""
