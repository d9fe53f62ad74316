"""The rules of the protocols with fixed layouts: UTP Direct, MMTP and MEFF's binary API."""
