"""The fault of a lagging persist file, whose tail a fail-over then loses."""

from simvenue.actors.session.outbox import Filing
from simvenue.actors.specs import SUPERVISOR
from simvenue.codecs.events.session import LagBegan, LagEnded, Path, ReportsUnfiled
from simvenue.codecs.operations import RefusedError
from simvenue.codecs.records import Delivery


class Lag:
    """The marks go into the same streams as the messages, so everyone agrees where the tail is."""

    def __init__(self, filing: Filing, units: tuple[str, ...]) -> None:
        self._filing, self._session, self._units = filing, filing.session, units

    def begin(self, paths: tuple[Path, ...]) -> None:
        self._filing.flush()
        for path in paths:
            if path not in self._session.state.tail.paths:
                units = self._units if path is Path.IN else ()
                began = LagBegan(self._session.name, self._session.state.lags_ended + 1, path)
                self._session.emit(began, self._filing.spec.persist_file, *units)

    def note(self, delivery: Delivery) -> None:
        tail = self._session.state.tail
        unit = delivery.sender
        if Path.OUT in tail.paths and unit in self._units and unit not in tail.reports_after:
            self._session.emit(ReportsUnfiled(unit, delivery.position - 1))

    def catch_up(self) -> None:
        if not self._session.state.tail.paths:
            raise RefusedError(f"the persist file of {self._session.name} is not lagging")
        self._end(lost=False)

    def lose(self) -> None:
        """The standby knows only what was filed, and so takes the units' reports again."""
        tail = self._session.state.tail
        if tail.paths:
            self._session.output.rewinds |= tail.reports_after
            self._end(lost=True)

    def _end(self, *, lost: bool) -> None:
        self._filing.flush()
        ended = LagEnded(self._session.name, self._session.state.lags_ended + 1, lost)
        self._session.emit(
            ended, self._filing.spec.persist_file, *self._units, *[SUPERVISOR] * lost
        )
