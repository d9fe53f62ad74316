"""Routes for the generated order flow."""

from msgspec import Struct

from simvenue.codecs.operations import RefusedError
from simvenue.ops.flow.conditions import Crash, Disorder, Drought, Storm
from simvenue.ops.flow.instrument import InstrumentFlow
from simvenue.ops.server.api.calls import Call, Routes

routes = Routes()


class FlowView(Struct):
    symbol: str
    unit: str
    condition: str
    note: str


def _view(instrument: InstrumentFlow) -> FlowView:
    return FlowView(instrument.symbol, instrument.unit, instrument.condition, instrument.note)


@routes("GET", "/api/flow")
async def flow(call: Call) -> object:
    return [_view(instrument) for instrument in call.flow.instruments.values()]


@routes("POST", "/api/flow/crash")
async def crash(call: Call) -> object:
    return await _provoke(call, call.parameters(Crash))


@routes("POST", "/api/flow/drought")
async def drought(call: Call) -> object:
    return await _provoke(call, call.parameters(Drought))


@routes("POST", "/api/flow/storm")
async def storm(call: Call) -> object:
    return await _provoke(call, call.parameters(Storm))


async def _provoke(call: Call, disorder: Disorder) -> object:
    symbol, instruments = disorder.symbol, call.flow.instruments
    if symbol not in instruments:
        await call.unit_of(symbol)
        others = f"only {', '.join(instruments)}" if instruments else "none, or is not enabled"
        raise RefusedError(f"{symbol} has no generated flow: the config's [flow] lists {others}")
    await instruments[symbol].provoke(disorder)
    return _view(instruments[symbol])
