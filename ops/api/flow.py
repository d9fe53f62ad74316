"""Routes for the generated order flow."""

from msgspec import Struct

from simvenue.codecs.operations import RefusedError
from simvenue.ops.api.calls import Call, Routes
from simvenue.ops.flow.conditions import Crash, Disorder, Drought, Storm
from simvenue.ops.flow.pit import Pit

routes = Routes()


class FlowView(Struct):
    symbol: str
    unit: str
    condition: str
    note: str


def _view(pit: Pit) -> FlowView:
    return FlowView(pit.symbol, pit.unit, pit.condition, pit.note)


@routes("GET", "/api/flow")
async def flow(call: Call) -> object:
    return [_view(pit) for pit in call.flow.pits.values()]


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
    symbol, pits = disorder.symbol, call.flow.pits
    if symbol not in pits:
        await call.unit_of(symbol)
        others = f"only {', '.join(pits)}" if pits else "none, or is not enabled"
        raise RefusedError(f"{symbol} has no generated flow: the config's [flow] lists {others}")
    await pits[symbol].provoke(disorder)
    return _view(pits[symbol])
