"""Numbers as people write them, with either decimal mark and with or without thousands."""

import re
from decimal import Decimal

SCIENTIFIC = re.compile(r"[+-]?[0-9]+([.,][0-9]+)?[Ee][+-][0-9]+")
EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")  # a thousand, or one

_MAX_LENGTH = 40
_GROUPERS = " '\u2019\u00a0\u202f"
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?[0-9])"
        rf"([0-9]*|[1-9][0-9]{{0,2}}(?P<by>[{other}{_GROUPERS}])[0-9]{{3}}((?P=by)[0-9]{{3}})*)"
        rf"([{mark}][0-9]*)?"
    )
    for mark, other in (".,", ",.")
}


def readings(text: str) -> dict[str, Decimal]:
    """What the text means under each decimal mark that makes a number of it."""
    found, text = {}, text.replace("\u2212", "-")
    for mark, form in _FORMS.items():
        if len(text) <= _MAX_LENGTH and (match := form.fullmatch(text)):
            found[mark] = Decimal(text.replace(match["by"] or " ", "").replace(mark, "."))
    return found
