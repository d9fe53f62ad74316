"""A client of one session, whose `Member` logs on, recovers and keeps the line alive."""

import contextlib
import itertools
import time
from abc import abstractmethod
from typing import Any

from simvenue.ops.clients.base import ClientError, Line, LineClient
from simvenue.ops.clients.tls import Tls
from simvenue.ops.members.base import Member, Output
from simvenue.ops.members.reports import Kind, Report


class SessionClient(LineClient):
    _port: int
    _member: Member[Any]

    def __init__(self, host: str, timeout_s: float, tls: Tls = False) -> None:
        super().__init__(host, timeout_s, tls)
        self.silent = False  # true ignores test requests, until the next `connect`
        self.logout_text = ""  # of the latest logout or refusal
        self._heartbeats = 0
        self._answer: Report | None = None  # to the logon
        self._ids = itertools.count(time.time_ns() // 1000)

    @abstractmethod
    def connect(self) -> None:
        """Log on, and recover what was missed. Raises RefusedError."""

    def is_alive(self) -> bool:
        """A test request's round trip, after which all that was sent before it has been read."""
        if self.line is None or self.silent:
            return False
        with self.changed:
            before = self._heartbeats
            self.line.send(self._member.test_request())
        with contextlib.suppress(ClientError):
            return self.wait(lambda: self._heartbeats > before, self.line)
        return False

    @abstractmethod
    def _on_report(self, report: Report) -> None:
        """With the lock held."""

    def _log_on(self) -> Report:
        self.close()
        with self.changed:
            self._answer, self.silent = None, False
            self.line = Line(self, self._port, self._member.framer(), self._read, self._tick)
            self.line.send(self._member.logon())
        return self.wait(lambda: self._answer, self.line)

    def _read(self, line: Line, frame: bytes) -> None:
        self._member.silent = self.silent
        self._follow(line, self._member.take(self._member.decode(frame)))

    def _tick(self, line: Line) -> None:
        self._member.silent = self.silent
        self._follow(line, self._member.tick())

    def _follow(self, line: Line, output: Output) -> None:
        for report in line.answer(output):
            if report.kind is Kind.LOGGED_OUT:
                self.logout_text = report.text
            match report.kind:
                case Kind.LOGGED_ON | Kind.LOGGED_OUT if self._answer is None:
                    self._answer = report
                case Kind.LOGGED_OUT:
                    line.close()
                case Kind.GAP:
                    self.notices.append(report.text)
                    line.close()
                case Kind.HEARTBEAT:
                    self._heartbeats += 1
                case Kind.NOTICE:
                    self.notices.append(report.text)
                case _:
                    self._on_report(report)
