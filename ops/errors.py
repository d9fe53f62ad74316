class UserError(Exception):
    """Something for the user to put right. Its text is one line, shown without a traceback."""


class PortError(UserError):
    """A port cannot be had now. Unlike other refusals, this one may pass by itself."""
