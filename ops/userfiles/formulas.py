"""Keeps a member's text from running as a formula in a spreadsheet."""

import re

_SIGNS = (  # with their full-width, small, raised, lowered and doubled forms
    r"-=+@\uff0d\uff1d\uff0b\uff20\ufe63\ufe66\ufe62\ufe6b"
    r"\ufb29\u2a75\u2a76\u207b\u207c\u207a\u208b\u208c\u208a\u2212"
)
# A spreadsheet that splits at another separator than ours begins a cell inside the text.
_FORMULA = re.compile(rf"""^(?= )|(?:^|(?<=[;,]))(?=[ "]*[{_SIGNS}])""")


def inert(text: str) -> str:
    """The text as a cell that no spreadsheet takes for a formula."""
    if not text.isprintable():
        text = "".join(each if each.isprintable() else ascii(each)[1:-1] for each in text)
    return _FORMULA.sub("'", text)
