"""What may be repeated of a logon, where a client's slip can have put its password in any field."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from copy import copy

HIDDEN = "***"

_LONGEST_NAME = 40
_SHORTEST_TELLING = 4  # fewer characters may be a typing error, or part of any word
_PASSWORD_TAG = re.compile(r"(?:554|925|96)\s*=")
_END_OF_NAME = re.compile(r"554|925|[^A-Za-z0-9_. /-]")


class Discretion:
    """It knows the names and the passwords of the venue's config."""

    def __init__(self, names: Iterable[str] = (), passwords: Iterable[str] = ()) -> None:
        self._names = frozenset(names)
        as_on_the_wire = (each.encode().decode("latin-1") for each in passwords)
        self._passwords = frozenset(filter(None, as_on_the_wire))
        self._wary = False

    def wary(self) -> "Discretion":
        """The same, but it takes any unknown name for a password."""
        wary = copy(self)
        wary._wary = True
        return wary

    def knows(self, name: str) -> bool:
        return name in self._names

    def known(self, text: str) -> str:
        """Only a name of the config, or the one with which the text begins."""
        if not text or text in self._names:
            return text
        return self._name_at_start(text) + HIDDEN

    def name(self, text: str) -> str:
        """A name that the venue may not know, up to whatever makes it look like more than that."""
        if text in self._names:
            return text
        if self._wary and len(text) >= _SHORTEST_TELLING:
            return self.known(text)
        shown = self.text(text)[:_LONGEST_NAME]
        if odd := _END_OF_NAME.search(shown):
            tag = _PASSWORD_TAG.match(shown, odd.start())
            return shown[: tag.end() if tag else odd.start()] + HIDDEN
        start = self._name_at_start(text)
        return start + HIDDEN if start and len(text) - len(start) >= _SHORTEST_TELLING else shown

    def text(self, text: str) -> str:
        """Free text, up to a password's tag or a password that the venue knows."""
        if text in self._names:
            return text
        if text in self._passwords:
            return HIDDEN
        ends = [text.find(each) for each in self._passwords if len(each) >= _SHORTEST_TELLING]
        ends += (tag.end() for tag in _PASSWORD_TAG.finditer(text))
        end = min((each for each in ends if each >= 0), default=None)
        return text if end is None else text[:end] + HIDDEN

    def _name_at_start(self, text: str) -> str:
        starts = (text[:size] for size in range(min(len(text), _LONGEST_NAME), 0, -1))
        return next((each for each in starts if each in self._names), "")


def has_password_tag(text: str) -> bool:
    return _PASSWORD_TAG.search(text) is not None


class Secrets(ABC):
    """How one protocol's logons are kept without their passwords."""

    @abstractmethod
    def accepted_logon(self, frame: bytes, discretion: Discretion, /) -> bytes: ...

    @abstractmethod
    def refused_logon(self, frame: bytes, discretion: Discretion, /) -> bytes: ...

    def answer_to_refused(self, frame: bytes, discretion: Discretion, /) -> bytes:
        """The venue's answer, which in most protocols repeats nothing of the logon."""
        return frame
