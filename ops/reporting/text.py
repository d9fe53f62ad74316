"""Text that is safe in any document."""


def legible(text: str) -> str:
    """XML cannot hold most control characters, even escaped, and HTML would hide them."""
    return "".join(
        each if each.isprintable() or each == "\n" else ascii(each)[1:-1] for each in text
    )
