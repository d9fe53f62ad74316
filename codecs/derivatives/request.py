from simvenue.codecs.derivatives.negotiations import Party

__all__ = ["Party"]
