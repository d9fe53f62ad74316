"""Euronext Optiq: the Order Entry Gateway (OEG) and the Market Data Gateway (MDG)."""
