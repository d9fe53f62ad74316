"""The real cores on one thread, with a simulated clock, network and disk."""
