"""Hands each entry of a transcript to a protocol's judges."""

from collections.abc import Callable, Collection, Sequence
from typing import Any, Generic

from simvenue.codecs.events.session import Path
from simvenue.ops.audit.casebook import Casebook
from simvenue.ops.audit.judge import Judge, M
from simvenue.ops.audit.line import Line
from simvenue.ops.audit.transcript import KEPT_BYTES, Entry, Step


class Panel(Generic[M]):
    """`model` follows what the member has been sent. The judges consult it as it is before each
    act of the member, and after each of the venue.
    """

    def __init__(
        self,
        book: Casebook,
        rules: Collection[str],
        read: Callable[[Entry], M],
        judges: Sequence[Judge[M]],
        model: Judge[M] | None = None,
    ) -> None:
        self.rules, self.judges = rules, judges
        self.heartbeat_ns = 0
        self._book, self._read = book, read
        self._lines: dict[int, Line] = {}
        models = [model] if model else []

        def hooks(name: str, judges: Sequence[Judge[M]]) -> list[Callable[..., Any]]:
            idle = getattr(Judge, name)
            return [getattr(e, name) for e in judges if getattr(type(e), name) is not idle]

        self._on_logon, self._on_refusal, self._on_in, self._on_end = (
            hooks(name, [*judges, *models])
            for name in ("on_logon", "on_refusal", "on_in", "on_end")
        )
        self._on_made, self._on_out, self._on_refusal_out, self._on_note = (
            hooks(name, [*models, *judges])
            for name in ("on_made", "on_out", "on_refusal_out", "on_note")
        )

    def take(self, entry: Entry) -> None:
        line, counts = self._lines.get(entry.connection), self._book.counts
        match entry.step:
            case Step.MADE:
                _call(self._on_made, self._read(entry))
            case Step.OUT if line:
                counts["sent"] += 1
                line.on_written(entry)
                _call(self._on_out, line, self._read(entry))
            case Step.OUT:
                _call(self._on_refusal_out, self._read(entry))
            case Step.IN if line:
                counts["received"] += 1
                line.on_heard(entry)
                line.lost_inbound |= bool(entry.fate)  # one that is held may be lost after all
                _call(self._on_in, line, self._read(entry))
            case Step.LOGON:
                counts["logons"] += 1
                line = self._lines[entry.connection] = Line(entry)
                _call(self._on_logon, line, self._read(entry))
            case Step.REFUSAL:
                _call(self._on_refusal, entry, self._read(entry))
            case Step.END if line:
                _call(self._on_end, self._lines.pop(entry.connection), entry)
            case Step.NOTE:
                _call(self._on_note, line or self._line_of_requests(), entry)
        if len(entry.frame) > KEPT_BYTES and entry.step is not Step.MADE:
            entry.frame = entry.frame[:KEPT_BYTES]
        if line and line.heartbeat_ns:
            self.heartbeat_ns = line.heartbeat_ns

    def _line_of_requests(self) -> Line | None:
        lines = self._lines.values()
        return max(lines, key=lambda each: each.logon.path is Path.IN, default=None)


def _call(hooks: list[Callable[..., Any]], *arguments: object) -> None:
    for hook in hooks:
        hook(*arguments)
