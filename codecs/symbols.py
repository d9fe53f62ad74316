"""What may name an instrument."""

import re

SYMBOL_PATTERN = r"\A(?! )(?=.*[A-Za-z0-9])[ -~]{1,64}(?<! )\Z"
SYMBOL_RULE = (
    "must be 1 to 64 printable ASCII characters, with a letter or a digit among them "
    "and no space at either end"
)

_SYMBOL = re.compile(SYMBOL_PATTERN)


def is_symbol(text: str) -> bool:
    return _SYMBOL.match(text) is not None
