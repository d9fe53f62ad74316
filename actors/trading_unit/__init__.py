"""A trading unit owns the books of some instruments. It knows no wire format."""
