"""The FIX dialect: one session layer for FIX 4.2 and FIXT.1.1, and the CCG's messages on it."""
