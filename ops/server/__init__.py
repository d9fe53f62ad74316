"""One running venue: its process, folder and ports, TLS, HTTP, the console and metrics."""
