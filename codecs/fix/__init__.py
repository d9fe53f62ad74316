"""FIX tag=value.

Values are `str` decoded as Latin-1, in which every byte stands for itself, so that any text a
member sends comes back unchanged.
"""
