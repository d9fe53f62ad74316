"""Routes for the generated order flow."""

from simvenue.codecs.operations import RefusedError
from simvenue.ops.api.calls import Call, Routes
from simvenue.ops.flow.conditions import DISORDERS
from simvenue.ops.flow.pit import Pit

routes = Routes()

_BY_NAME = {condition.value: kind for kind, condition in DISORDERS.items()}


def _view(pit: Pit) -> dict[str, str]:
    return {"symbol": pit.symbol, "unit": pit.unit, "condition": pit.condition, "note": pit.note}


@routes("GET", "/api/flow")
async def flow(call: Call) -> object:
    return [_view(pit) for pit in call.flow.pits.values()]


@routes("POST", "/api/flow/{condition:crash|drought|storm}")
async def provoke(call: Call) -> object:
    disorder = call.parameters(_BY_NAME[call.path("condition")])
    symbol, pits = disorder.symbol, call.flow.pits
    if symbol not in pits:
        await call.unit_of(symbol)
        others = f"only {', '.join(pits)}" if pits else "none, or is not enabled"
        raise RefusedError(f"{symbol} has no generated flow: the config's [flow] lists {others}")
    await pits[symbol].provoke(disorder)
    return _view(pits[symbol])
