"""The UTP Direct dialect."""
