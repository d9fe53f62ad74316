"""Reads a settings file of QuickFIX, QuickFIX/J, QuickFIX/n or QuickFIX/Go."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from simvenue.ops.errors import UserError
from simvenue.ops.userfiles.text import LineError, read_text

_MOST_SESSIONS = 1000
_COMMENT = ("#", ";", "//")
_TRAILING_COMMENT = re.compile(r"\s(#|;|//).*")
_HEADING = re.compile(r"\[([^\]]*)\]\s*((#|;|//).*)?")
_QUOTABLE = re.compile(r"[\w.:-]{1,24}", re.ASCII)
_FLAGS = {"y": True, "yes": True, "true": True, "n": False, "no": False, "false": False}


@dataclass(frozen=True)
class Setting:
    path: Path
    line: int
    key: str  # as the file spells it
    raw: str  # it may be a password

    @property
    def value(self) -> str:
        return _TRAILING_COMMENT.sub("", self.raw).rstrip()

    @property
    def is_variable(self) -> bool:
        """QuickFIX/J fills these in when it starts."""
        return "${" in self.raw

    @property
    def shown(self) -> str:
        """The key, with its value only if no other line can have run into that."""
        return f"{self.key}={self.value}" if _QUOTABLE.fullmatch(self.value) else self.key

    def error(self, cause: str) -> LineError:
        return LineError(self.path, self.line, cause)


@dataclass(frozen=True)
class Section:
    """A [SESSION], with what it inherits from [DEFAULT]. A key's case does not matter."""

    path: Path
    line: int
    settings: dict[str, Setting]

    def get(self, key: str) -> Setting | None:
        setting = self.settings.get(key.lower())
        return setting if setting and setting.raw else None

    def value(self, key: str) -> str:
        return setting.value if (setting := self.get(key)) else ""

    def required(self, key: str) -> Setting:
        if not (setting := self.get(key)):
            raise LineError(self.path, self.line, f"this session has no {key}, nor has [DEFAULT]")
        return setting

    def flag(self, key: str, *, default: bool = False) -> bool:
        if not (setting := self.get(key)) or setting.is_variable:
            return default
        if setting.value.lower() not in _FLAGS:
            raise setting.error(f"{setting.key} must be Y or N")
        return _FLAGS[setting.value.lower()]

    def number(self, key: str, least: int, most: int) -> int | None:
        if not (setting := self.get(key)) or setting.is_variable:
            return None
        if not (re.fullmatch("[0-9]{1,9}", setting.value) and least <= int(setting.value) <= most):
            raise setting.error(f"{setting.key} must be a whole number from {least} to {most}")
        return int(setting.value)

    def matching(self, pattern: str) -> Iterator[Setting]:
        return (e for key, e in self.settings.items() if e.raw and re.fullmatch(pattern, key))


def read_sections(path: Path) -> list[Section]:
    """No error repeats a line, since it may hold a password."""
    defaults: dict[str, Setting] = {}
    sessions: dict[int, dict[str, Setting]] = {}  # by the line of the heading
    current = defaults
    for line, text in enumerate(map(str.strip, read_text(path).split("\n")), 1):
        if not text or text.startswith(_COMMENT):
            continue
        if heading := _HEADING.fullmatch(text):
            name = heading[1].strip().upper()
            if name not in ("DEFAULT", "SESSION"):
                raise LineError(path, line, "a section must be [DEFAULT] or [SESSION]")
            current = defaults if name == "DEFAULT" else sessions.setdefault(line, {})
            if len(sessions) > _MOST_SESSIONS:
                raise LineError(path, line, f"there can be at most {_MOST_SESSIONS} sessions")
            continue
        key, equals, raw = map(str.strip, text.partition("="))
        if not (equals and re.fullmatch(r"[\w.-]{1,80}", key)):
            cause = "is not a line of QuickFIX settings: a Key=Value, a [SECTION] or a # comment"
            raise LineError(path, line, cause)
        current[key.lower()] = Setting(path, line, key, raw)
    if not sessions:
        raise UserError(f"{path}: has no [SESSION], so it is not a client's QuickFIX settings file")
    return [Section(path, line, defaults | own) for line, own in sessions.items()]
