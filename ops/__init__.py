"""What people run: the command line, the config, the HTTP API, metrics and the benchmark."""
