"""A certification case of your own, in Python: docs/own-cases.md explains each call.

Start the venue, and then:
simvenue certify --session CLIENT1 --cases examples/cases/lost_fill.py
"""

from simvenue.ops.cases import Sitting, case

SYMBOL = "XT0000000001"


@case("ACME2", "Fills are added up, though one is lost", protocols=["standard-fix", "fix"])
def lost_fill(sitting: Sitting) -> None:
    size = sitting.random.randrange(200, 900)
    sitting.log_on()

    order = {"symbol": SYMBOL, "side": "buy", "quantity": size, "price": "100.00"}
    sitting.tell(f"Buy {size} {SYMBOL} at 100.00.", "enter_orders", orders=[order])
    terms = {"Symbol": SYMBOL, "Side": "1", "OrderQty": size, "Price": 100}
    reference = sitting.expect("a limit order", "in", "order", has=terms)["ClOrdID"]
    sitting.expect("its acknowledgement", "out", "ack", fields={"ClOrdID": reference})

    sitting.do("fault", kind="lose-outbound", type="fill")
    percent = sitting.random.randint(11, 89)
    sitting.do("fault", kind="fill", now=True, count=1, parts=3, percent=percent)
    fills = [sitting.expect("a fill", "out", "fill") for _ in range(3)]
    sitting.expect("a ResendRequest for the lost fill", "in", "ResendRequest", timeout_s=10)
    sitting.wait_until("caught-up")

    traded = sum(int(each["LastQty"]) for each in fills)
    text = f"How much of {reference} has traded?"
    sitting.ask(text, traded, "quantity", state="traded", references=[reference])
