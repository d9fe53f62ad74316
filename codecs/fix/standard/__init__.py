"""FIX 4.2, 4.4 and 5.0 SP2 as the standard has them, and members' own dictionaries."""
