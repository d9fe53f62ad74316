"""HF MEFFGate: FIX 5.0 SP2, on the FIXT.1.1 session layer."""
