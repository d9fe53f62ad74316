class UserError(Exception):
    """Something for the user to put right. Its text is one line, shown without a traceback."""
