"""The flow of a venue. It runs on the event loop, and acts through the operator's operations."""

import asyncio
import logging
from contextlib import suppress
from pathlib import Path

from simvenue.actors.runtime.runtime import Runtime
from simvenue.actors.specs import VenueSpec
from simvenue.ops.config.flow import FlowSpec
from simvenue.ops.flow.halts import Halts
from simvenue.ops.flow.instrument import InstrumentFlow

_WITHDRAWAL_S = 2.0
_CANCEL_AGAIN_S = 0.05

log = logging.getLogger("simvenue")


class Flow:
    def __init__(
        self, spec: FlowSpec, venue: VenueSpec, runtime: Runtime, halts_file: Path
    ) -> None:
        halts = Halts(halts_file)
        self.instruments = {
            symbol: InstrumentFlow(symbol, spec, venue, runtime, halts) for symbol in spec.units
        }
        self._tasks: set[asyncio.Task[None]] = set()

    def start(self) -> None:
        self._tasks = {
            asyncio.create_task(_run(instrument)) for instrument in self.instruments.values()
        }

    async def stop(self) -> None:
        # In Python 3.11, wait_for swallows a cancellation that comes together with its answer.
        while self._tasks:
            for task in self._tasks:
                task.cancel()
            _, self._tasks = await asyncio.wait(self._tasks, timeout=_CANCEL_AGAIN_S)

    async def wind_down(self) -> None:
        """Its orders go, so that the next config is free to drop their instruments."""
        await self.stop()
        with suppress(TimeoutError):
            async with asyncio.timeout(_WITHDRAWAL_S):
                await asyncio.gather(
                    *(instrument.withdraw() for instrument in self.instruments.values())
                )


async def _run(instrument: InstrumentFlow) -> None:
    try:
        await instrument.run()
    except Exception as error:
        instrument.note = f"the flow crashed: {error!r}"
        log.exception("the flow in %s crashed", instrument.symbol)
