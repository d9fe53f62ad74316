"""MEFF: the binary API, and the codes that it shares with MEFF's FIX. Text is Latin-1."""
