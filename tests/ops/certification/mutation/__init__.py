"""The proof that a pass means something: wrong members, made from our correct ones, must fail."""
