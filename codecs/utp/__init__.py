"""UTP Direct, the CCG's binary protocol. Text is Latin-1."""
