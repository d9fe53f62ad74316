"""How the runtime lets metrics and logs look on."""

from typing import Protocol

from simvenue.codecs.records import Record


class Observer(Protocol):
    """Called from any thread, once for each batch. It must not block."""

    def stepped(self, record: Record) -> None: ...

    def committed(self, seconds: float) -> None: ...

    def acknowledged(self, seconds: float) -> None:
        """From the read of an order to the write of its acknowledgement."""
