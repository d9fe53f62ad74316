"""Simulated Trading Application Identification Codes. Each ends in a check of its member."""

import hashlib


def issue(member: str, seed: str) -> str:
    body = _digits(seed, 10)
    return f"SIM-{body}-{_digits(member + body, 6)}"


def is_issued_to(member: str, taic: str) -> bool:
    body = taic[4:14]
    return taic == f"SIM-{body}-{_digits(member + body, 6)}"


def _digits(text: str, count: int) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:count].upper()
