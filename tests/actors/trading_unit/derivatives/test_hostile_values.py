"""The rig fails these if an actor crashes, or if the journal does not verify."""

from tests.actors.trading_unit.derivatives.desk import (
    ROLLING,
    all_hear,
    drain,
    new_id,
    on,
    parties,
    register,
    request,
    respond,
    stipulations,
    strategy,
)
from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE

VALUES = ("0", "-1", "0.5", "999999999", "9" * 19, "9" * 4400, "NaN", "#1", "\xb2", None)
LARGEST = 999_999_999


def variants(body):
    """Each field with each value, and left out."""
    fields = body.split("|")
    for at, field in enumerate(fields):
        for value in VALUES:
            changed = [f"{field.partition('=')[0]}={value}"] if value else []
            yield "|".join([*fields[:at], *changed, *fields[at + 1 :]]).replace(
                "=ID", f"={new_id()}"
            )


def test_every_variant_of_every_request_leaves_the_session_serving(desk):
    trader, (call, put, *_) = desk.cleared, desk.symbols("FOR01", "option")
    expiry, future = desk.venue.get("clock")["business_day"], desk.symbols("FOR01", "future")[0]
    flexible = f"55=FOR01|167=OPT|541={expiry.replace('-', '')}|201=0|202=20|1193=P|1244=Y"
    request(desk.rival, f"55={FUTURE}|38=5", "T124")
    rfq = all_hear("574=M", trader, desk.rival)[117]
    request(trader, f"55={ROLLING}|537=4|54=2|38=5", "T125")
    respond(desk.rival, rolling := all_hear("574=N", trader, desk.rival)[117], 2)
    register(desk.clearer)
    delta, both = stipulations({"DELTATIME": 1, "DELTAVOL": 1}), parties(("T124", 13))
    for sender, kind, body in [
        (desk.clearer, "S", f"117=ID|55={FUTURE}|132=1|133=2|134=1|135=1"),
        (desk.clearer, "i", "117=ID|296=1|302=1|295=1|299=ID|48=1|132=1|134=1"),
        (desk.clearer, "Z", f"117=ID|298=1|1227=F|295=1|55={FUTURE}"),
        (desk.clearer, "o", f"513=ID|514=0|508=x|1151=00|2964=1|{delta}"),
        (desk.clearer, "o", f"513=ID|514=0|48=1|{on('PRICE', 'T124')}|232=1|233=MAXPRICE|234=1"),
        (trader, "AE", f"571=ID|{flexible}|32=1|31=1|552=2|54=1|54=2|{both}"),
        (trader, "AE", "571=ID|1003=191|856=2"),
        (trader, "R", f"131=ID|146=1|55={FUTURE}|537=1|54=1|38=1|44=1|{parties(('EXCHANGE', 17))}"),
        (trader, "AJ", f"693=ID|117={rfq}|694=2|54=1|38=5|132=1|133=2"),
        (desk.rival, "8", f"37={rolling}|17=ID|150=F|39=1|55={ROLLING}|54=2|32=1|31=1|151=0|14=0"),
        (trader, "c", f"320=ID|555=2|600={call}|623=1|624=1|600={future}|624=2|566=20"),
        (trader, "6", f"23=ID|28=N|55={put}|54=1|27=1|44=1"),
    ]:
        sender.socket.sendall(b"".join(sender.encode(kind, each) for each in variants(body)))
        assert {"3", "j", "p", "AI", "BN", "d"} & {each[35] for each in drain(sender)}
    assert {actor["restarts"] for actor in desk.venue.get("actors")} == {0}


def test_the_largest_values_trade(desk):
    call, put, *_ = desk.symbols("IBX", "option")
    for symbol in (FUTURE, strategy(desk.cleared, (call, BUY, 1), (put, SELL, 1))):
        desk.rival.order(SELL, LARGEST, LARGEST, symbol=symbol)
        drain(desk.rival)
        desk.cleared.order(BUY, LARGEST, LARGEST, symbol=symbol)
        drain(desk.cleared)[1].has(f"150=F|32={LARGEST}|6={LARGEST}.00")
