"""The supervisor kills and restores actors, and keeps the links and market time."""
