from tests.actors.trading_unit.derivatives.floor import drain, refused
from tests.rig.trader import FUTURE


def test_subscribers_see_an_indication_under_a_number_and_not_whose_it_is(floor):
    call, watcher = floor.symbols("IBX", "option")[0], floor.venue.connect_trader("T125352")
    watcher.log_on()
    drain(watcher)
    floor.cleared.send("6", f"23=one|28=N|55={call}|54=1|27=40|44=120|25=H")
    floor.cleared.expect("35=6|23=one|28=N")
    seen = watcher.expect(f"35=6|28=N|55={call}|54=1|27=40|44=120.00|25=H")
    assert seen[23].isdigit()
    assert "T124" not in repr(seen)
    for id, change, earlier in (("two", "R", "one"), ("three", "C", "two")):
        floor.cleared.send("6", f"23={id}|28={change}|26={earlier}|54=2|27=50")
        floor.cleared.expect(f"35=6|23={id}|26={earlier}")
        watcher.expect(f"35=6|28={change}|26={seen[23]}|55={call}|27=50")
    floor.cleared.send("6", "23=four|28=C|26=two|54=2|27=50")
    refused(floor.cleared, "35=j", "no such indication")
    floor.expect_quiet()
    watcher.log_out()


def test_indications_that_are_refused(floor):
    call, put, *_ = floor.symbols("IBX", "option")
    floor.cleared.send("6", f"23=one|28=N|55={call}|54=7|27=40")
    floor.cleared.expect("35=6|54=7")
    floor.venue.post("market/halt", symbol=put)
    for trader, body, words in [
        (floor.cleared, f"28=N|55={call}|27=1", "has that id"),
        (floor.rival, "28=C|26=one|27=1", "no such indication"),
        (floor.rival, f"28=N|55={FUTURE}|27=1", "option or a strategy"),
        (floor.rival, f"28=N|55={put}|27=1", "halted"),
        (floor.rival, f"28=N|55={call}|27=0", "quantity"),
        (floor.rival, f"28=N|55={call}|27=-1", "IOIQty"),
    ]:
        trader.send("6", f"23=one|54=1|{body}")
        refused(trader, "35=j|372=6|379=one", words)
    for size in ("L", "\xb2"):
        floor.rival.send("6", f"23=one|54=1|28=N|55={call}|27={size}")
        floor.rival.expect("35=3|371=27|373=6")
