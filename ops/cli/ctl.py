"""`simvenue ctl`: the API, from the shell."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from functools import partial
from typing import Annotated, Any

import typer

from simvenue.codecs.events.session import Path
from simvenue.codecs.events.supervisor import Direction
from simvenue.codecs.market import Phase
from simvenue.ops.api.client import ApiClient
from simvenue.ops.cli.options import DEFAULT_DATA, AsJson, Data, Depth
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.tables import print_book, print_books, print_table

app = typer.Typer(help="Operate a running venue.", no_args_is_help=True)

_UNITS_S = {"ms": 0.001, "s": 1, "m": 60, "h": 3600, "d": 86_400, "": 1}

Context = typer.Context
Actor = Annotated[str, typer.Argument(help="As `actors` lists it. `ccg` is the serving node.")]
Gateway = Annotated[str, typer.Option(help="The gateway at the link's other end.")]
OneSymbol = Annotated[str | None, typer.Option("--symbol", help="Only this instrument.")]
OneUnit = Annotated[str | None, typer.Option("--unit", help="Only this trading unit.")]
OneSession = Annotated[str | None, typer.Option("--session", help="Only this session.")]
OnePath = Annotated[Path | None, typer.Option(help="Only this MMTP path.")]
Limit = Annotated[int, typer.Option(help="The most to show.")]


def _table(*columns: str) -> Callable[[Any], None]:
    return lambda answer: print_table(answer if isinstance(answer, list) else [answer], columns)


_actors = _table("name", "kind", "state", "restarts", "recovery_s", "last_failure")
_links = _table("gateway", "unit", "state", "direction")
_sessions = _table(
    *("name", "protocol", "member", "logged_on", "next_in", "next_out"),
    *("paths", "lagging", "cancel_on_disconnect"),
)
_clock = _table("market_time", "business_day", "ahead_s")
_filed = _table("path", "message_id", "reference")
_trades = _table("id", "symbol", "price", "quantity", "buy_order", "sell_order", "kind", "busted")
_order_rows = _table(
    *("id", "session", "client_id", "symbol", "side", "type", "validity"),
    *("price", "open", "filled", "status"),
)


def _orders(found: Any) -> None:
    _order_rows([order | order["terms"] for order in found])


def _cancelled(answer: Any) -> None:
    count = len(answer["cancelled"])
    print(f"Cancelled {count} order{'' if count == 1 else 's'}.")


@dataclass(frozen=True)
class Terminal:
    api: ApiClient
    as_json: bool

    def show(self, printer: Callable[[Any], None], answer: Any) -> None:
        if self.as_json:
            print(json.dumps(answer, indent=2))
        else:
            printer(answer)


def _call(
    method: str, context: Context, printer: Callable[[Any], None], *path: object, **given: object
) -> None:
    terminal: Terminal = context.obj
    terminal.show(printer, getattr(terminal.api, method)(*path, **given))


_get, _post = partial(_call, "get"), partial(_call, "post")


def _seconds(text: str) -> float:
    match = re.fullmatch(r"(\d+(?:\.\d+)?)(ms|s|m|h|d|)", text)
    if match is None:
        raise UserError(f"{text!r} is not a duration such as 500ms, 30s, 15m, 2h or 1d")
    return float(match[1]) * _UNITS_S[match[2]]


@app.callback()
def _connect(context: Context, data: Data = DEFAULT_DATA, as_json: AsJson = False) -> None:
    context.obj = Terminal(ApiClient(DataFolder(data)), as_json)


faults = partial(app.command, rich_help_panel="Actors and links")
members = partial(app.command, rich_help_panel="Sessions")
market = partial(app.command, rich_help_panel="Books, phases and market time")
supervision = partial(app.command, rich_help_panel="Supervision")


@faults()
def actors(context: Context) -> None:
    """List the actors."""
    _get(context, _actors, "actors")


@faults()
def kill(
    context: Context,
    actor: Actor,
    down: Annotated[str, typer.Option(help="Keep it down this long, such as 30s.")] = "0",
) -> None:
    """Kill an actor. The supervisor restores it from the journal."""
    _post(context, _actors, "actors", actor, "kill", down_s=_seconds(down))


@faults()
def start(context: Context, actor: Actor) -> None:
    """Restore, now, an actor that is being kept down."""
    _post(context, _actors, "actors", actor, "start")


@faults()
def links(context: Context) -> None:
    """List the links between gateways and trading units."""
    _get(context, _links, "links")


@faults()
def cut(context: Context, unit: str, gateway: Gateway = "ccg") -> None:
    """Cut a unit off. Its new orders are rejected, and cancel on disconnect acts."""
    _post(context, _links, "links", gateway, unit, "cut")


@faults()
def hold(
    context: Context, unit: str, direction: Direction = Direction.BOTH, gateway: Gateway = "ccg"
) -> None:
    """Hold a unit's link: messages wait, and neither end notices."""
    _post(context, _links, "links", gateway, unit, "hold", direction=direction)


@faults()
def restore(context: Context, unit: str, gateway: Gateway = "ccg") -> None:
    """Restore a unit's link, and deliver what waited."""
    _post(context, _links, "links", gateway, unit, "restore")


@faults("pass")
def pass_(context: Context, unit: str, steps: int = 1, gateway: Gateway = "ccg") -> None:
    """Let so many of a unit's steps through its held link, to each session."""
    _post(context, _links, "links", gateway, unit, "pass", steps=steps)


@faults()
def deafen(context: Context, session: str) -> None:
    """Lose the data that comes on an MMTP session's IN path, until that connection ends."""
    _post(context, _sessions, "sessions", session, "deafen")


@faults()
def lag(context: Context, session: str, path: OnePath = None) -> None:
    """Let an MMTP session's persist file lag, so that a fail-over loses its tail."""
    _post(context, _sessions, "sessions", session, "lag", path=path)


@faults()
def catch_up(context: Context, session: str) -> None:
    """End a persist file's lag, with nothing lost."""
    _post(context, _sessions, "sessions", session, "catch-up")


@members()
def ping(context: Context, session: str, path: OnePath = None) -> None:
    """Send a test request, or for MMTP a Ping."""
    _post(context, _sessions, "sessions", session, "ping", path=path)


@members()
def sync(context: Context, session: str) -> None:
    """Send a SYNC-REQ on an MMTP session's OUT path."""
    _post(context, _sessions, "sessions", session, "sync")


@members()
def persist_file(context: Context, session: str, limit: Limit = 100) -> None:
    """Show what an MMTP session's persist file holds of the day."""
    _get(context, _filed, "sessions", session, "persist-file", limit=limit)


@members()
def sessions(context: Context, name: Annotated[str | None, typer.Argument()] = None) -> None:
    """List the sessions, or show one."""
    _get(context, _sessions, "sessions", *([name] if name else []))


@members()
def logout(context: Context, session: str, path: OnePath = None) -> None:
    """Log a member out."""
    _post(context, _sessions, "sessions", session, "logout", path=path)


@members()
def disconnect(context: Context, session: str, path: OnePath = None) -> None:
    """Close a member's connection without a word."""
    _post(context, _sessions, "sessions", session, "disconnect", path=path)


@members()
def reset(context: Context, session: str) -> None:
    """Set a logged-out session's numbers back to 1. For MMTP, begin a new day."""
    _post(context, _sessions, "sessions", session, "reset")


@market()
def books(context: Context) -> None:
    """List the instruments, with their phases and best prices."""
    _get(context, print_books, "books")


@market()
def book(context: Context, symbol: str, depth: Depth = 10) -> None:
    """Show one book."""
    _get(context, print_book, "books", symbol, depth=depth)


@market()
def phase(context: Context, phase: Phase, symbol: OneSymbol = None, unit: OneUnit = None) -> None:
    """Change the phase. Leaving a call phase runs its auction."""
    _post(context, print_books, "market", "phase", phase=phase, symbol=symbol, unit=unit)


@market()
def halt(context: Context, symbol: OneSymbol = None, unit: OneUnit = None) -> None:
    """Halt trading. Members can still cancel."""
    _post(context, print_books, "market", "halt", symbol=symbol, unit=unit)


@market()
def resume(context: Context, symbol: OneSymbol = None, unit: OneUnit = None) -> None:
    """Resume after a halt."""
    _post(context, print_books, "market", "resume", symbol=symbol, unit=unit)


@market()
def announce(context: Context, symbol: OneSymbol = None, session: OneSession = None) -> None:
    """Send the state notices again, as at the start of a day."""
    _post(context, print_books, "market", "announce", symbol=symbol, session=session)


@market()
def reference(context: Context, symbol: str, price: str) -> None:
    """Set the reference price, and so the collars."""
    _post(context, print_book, "books", symbol, "reference", price=price)


@market()
def clock(context: Context) -> None:
    """Show market time and the business day."""
    _get(context, _clock, "clock")


@market()
def advance(
    context: Context,
    when: Annotated[str, typer.Argument(help="By 15m, to the next 17:30, or to 2030-01-31T09:00.")],
) -> None:
    """Advance market time, through every phase and business day on the way."""
    if ":" not in when:
        _post(context, _clock, "clock", "advance", seconds=_seconds(when))
        return
    try:
        if "-" in when:
            moment = datetime.fromisoformat(when)
        else:
            now = datetime.fromisoformat(context.obj.api.get("clock")["market_time"])
            moment = datetime.combine(now.date(), time.fromisoformat(when.zfill(5)))
            moment += timedelta(days=moment.time() <= now.time())
    except ValueError:
        raise UserError(f"{when!r} is not a time such as 17:30 or 2030-01-31T09:00") from None
    _post(context, _clock, "clock", "advance", to=moment.isoformat())


@market()
def roll(context: Context) -> None:
    """Advance market time to the start of the next business day."""
    _post(context, _clock, "clock", "roll")


@supervision()
def orders(
    context: Context, symbol: OneSymbol = None, session: OneSession = None, limit: Limit = 100
) -> None:
    """List live orders, oldest first."""
    _get(context, _orders, "orders", symbol=symbol, session=session, limit=limit)


@supervision()
def cancel(context: Context, order_id: int) -> None:
    """Cancel one order."""
    _post(context, _cancelled, "orders", order_id, "cancel")


@supervision()
def cancel_all(context: Context, symbol: OneSymbol = None, session: OneSession = None) -> None:
    """Cancel every live order, or an instrument's, or a session's."""
    _post(context, _cancelled, "orders", "cancel", symbol=symbol, session=session)


@supervision()
def trades(context: Context, symbol: OneSymbol = None, limit: Limit = 100) -> None:
    """List today's latest trades."""
    _get(context, _trades, "trades", symbol=symbol, limit=limit)


@supervision()
def create_trade(
    context: Context,
    symbol: str,
    buyer: Annotated[str, typer.Option(help="A session.")],
    seller: Annotated[str, typer.Option(help="A session.")],
    price: Annotated[str, typer.Option()],
    quantity: Annotated[int, typer.Option()],
) -> None:
    """Create a trade between two sessions, outside the book."""
    parties = {"buyer": buyer, "seller": seller}
    _post(context, _trades, "trades", symbol=symbol, price=price, quantity=quantity, **parties)


@supervision()
def bust(context: Context, trade_id: int) -> None:
    """Bust a trade."""
    _post(context, _trades, "trades", trade_id, "bust")


@supervision()
def correct(
    context: Context, trade_id: int, price: str | None = None, quantity: int | None = None
) -> None:
    """Correct a trade's price, or lower its quantity."""
    _post(context, _trades, "trades", trade_id, "correct", price=price, quantity=quantity)
