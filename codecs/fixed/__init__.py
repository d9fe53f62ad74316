"""Messages whose fields sit at fixed offsets. Their layouts and codes are data."""
