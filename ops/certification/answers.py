"""A member's answer, held against the expected one."""

import json


def said(value: object) -> str:
    return json.dumps(value)[:200]


def agrees(answer: object, expected: object, within: float) -> bool:
    """A person types text, and a script sends JSON. A list may come in any order."""
    if isinstance(expected, list):
        text = "" if str(answer).lower() == "none" else str(answer)
        readings = [answer] if isinstance(answer, list) else [text.split(","), text.split()]
        return any(
            sorted(str(each).strip() for each in one) == sorted(expected) for one in readings
        )
    if isinstance(expected, int | float):
        try:
            return abs(float(str(answer)) - expected) <= within
        except ValueError:
            return False
    return str(answer).strip() == expected
