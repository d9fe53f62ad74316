"""Numbers as people write them, with either decimal mark and with or without thousands."""

import re
from decimal import Decimal

SCIENTIFIC = re.compile(r"[+-]?[0-9]+([.,][0-9]+)?[Ee][+-][0-9]+")
EITHER = re.compile(r"[+-]?[1-9][0-9]{0,2}([.,])[0-9]{3}")  # a thousand, or one

_MAX_LENGTH = 40
_POWER = re.compile(r"-?[0-9](?:[.,]([0-9]{1,20}))?([eE])([+-][0-9]{2})")
_NOISY = re.compile(r"-?[0-9]{1,10}\.(?=[0-9]{10,20}$)[0-9]*(0{6}|9{6})[0-9]{1,2}")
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


def written_by_program(text: str) -> Decimal | None:
    """A float as a program prints it, such as 1e-05, or 0.30000000000000004 for 0.3."""
    if _NOISY.fullmatch(text) and len(text.lstrip("-0.")) > 15:
        return round(Decimal(text), 9).normalize()
    if power := _POWER.fullmatch(text):
        digits, exponent = len(power[1] or ""), int(power[3])
        # Where programs have no other form it is exact. Elsewhere a short form has been rounded.
        has_no_other = exponent <= -5 or (power[2] == "e" and 16 <= exponent <= 20)
        if has_no_other or (exponent <= digits and (power[2] == "e" or digits > 4)):
            return Decimal(text.replace(",", "."))
    return None
