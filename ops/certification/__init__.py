"""The certifier plays the exchange's side of each case, and judges from the journal."""
