"""Writes cells so that a spreadsheet shows what they hold."""

import re

# What a spreadsheet takes for a number, a date, a time or a truth, and shows in another way.
_MONTH = "(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_CONVERTED = re.compile(
    rf"[0-9.(][-0-9.,:/e+%() ]*([ap]m?)?|[-0-9 ]*{_MONTH}[-0-9 ]*|true|false", re.IGNORECASE
)
_SHOWN_AS_IT_IS = re.compile(r"0|[1-9][0-9]{0,10}")  # from 12 digits it is shown as 1.2E+11
_LONGEST_LITERAL = 255


def as_text(text: str) -> str:
    """A code, as a literal if it needs that. The pattern lets no quotation mark into one."""
    if _SHOWN_AS_IT_IS.fullmatch(text) or len(text) > _LONGEST_LITERAL:
        return text
    return f'="{text}"' if _CONVERTED.fullmatch(text) else text
