"""Clients for MEFF: FIX trading, FIX market data, and binary."""
