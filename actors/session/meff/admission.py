"""What a logon is held against: the trader's own password, and the hours."""

import hashlib
import hmac
from datetime import time, timedelta

from simvenue.actors.meff_specs import MADRID
from simvenue.actors.specs import SessionSpec
from simvenue.codecs.events.session import PasswordChanged
from simvenue.codecs.instants import to_datetime

_HASH_ROUNDS = 20_000


def password_change(spec: SessionSpec, password: str, now_ns: int) -> PasswordChanged:
    salt = f"{spec.user}{now_ns}".encode()
    configured, chosen = spec.password.encode(), password.encode("latin-1")
    return PasswordChanged(salt, _digest(configured, salt), _digest(chosen, salt))


def is_password(spec: SessionSpec, changed: PasswordChanged | None, password: str) -> bool:
    """A change holds until the config has another password."""
    if changed is None or changed.configured != _digest(spec.password.encode(), changed.salt):
        return spec.accepts(password)
    return hmac.compare_digest(changed.chosen, _digest(password.encode("latin-1"), changed.salt))


def in_hours(hours: tuple[time, time] | None, market_ns: int) -> bool:
    if hours is None:
        return True
    (opens, closes), now = hours, to_datetime(market_ns).astimezone(MADRID)
    for_tomorrow = closes < opens <= now.time()
    is_open = for_tomorrow or (now.time() < closes and (opens <= now.time() or closes < opens))
    return is_open and (now + timedelta(for_tomorrow)).weekday() < 5


def _digest(password: bytes, salt: bytes) -> bytes:
    return hashlib.pbkdf2_hmac("sha256", password, salt, _HASH_ROUNDS)
