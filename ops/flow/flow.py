"""The flow of a venue. It runs on the event loop, and acts through the operator's operations."""

import asyncio
from contextlib import suppress
from pathlib import Path

from simvenue.actors.runtime.runtime import Runtime
from simvenue.actors.specs import VenueSpec
from simvenue.ops.commentary import log
from simvenue.ops.config.flow import FlowSpec
from simvenue.ops.flow.halts import Halts
from simvenue.ops.flow.pit import Pit

_WITHDRAWAL_S = 2.0
_CANCEL_AGAIN_S = 0.05


class Flow:
    def __init__(
        self, spec: FlowSpec, venue: VenueSpec, runtime: Runtime, halts_file: Path
    ) -> None:
        halts = Halts(halts_file)
        self.pits = {symbol: Pit(symbol, spec, venue, runtime, halts) for symbol in spec.units}
        self._tasks: set[asyncio.Task[None]] = set()

    def start(self) -> None:
        self._tasks = {asyncio.create_task(_run(pit)) for pit in self.pits.values()}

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
                await asyncio.gather(*(pit.withdraw() for pit in self.pits.values()))


async def _run(pit: Pit) -> None:
    try:
        await pit.run()
    except Exception as error:
        pit.note = f"the flow crashed: {error!r}"
        log.exception("the flow in %s crashed", pit.symbol)
