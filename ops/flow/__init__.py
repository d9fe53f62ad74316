"""Generated order flow, and disorderly conditions on demand."""
