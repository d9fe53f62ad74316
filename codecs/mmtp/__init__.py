"""MMTP, and the SLE messages that it carries. Text is Latin-1."""
