from tests.actors.trading_unit.derivatives.desk import drain, refused
from tests.rig.trader import FUTURE


def test_subscribers_see_an_indication_under_a_number_and_not_whose_it_is(desk):
    call, watcher = desk.symbols("IBX", "option")[0], desk.venue.connect_trader("T125352")
    watcher.log_on()
    drain(watcher)
    desk.cleared.send("6", f"23=one|28=N|55={call}|54=1|27=40|44=120|25=H")
    desk.cleared.expect("35=6|23=one|28=N")
    seen = watcher.expect(f"35=6|28=N|55={call}|54=1|27=40|44=120.00|25=H")
    assert seen[23].isdigit()
    assert "T124" not in repr(seen)
    for id, change, earlier in (("two", "R", "one"), ("three", "C", "two")):
        desk.cleared.send("6", f"23={id}|28={change}|26={earlier}|54=2|27=50")
        desk.cleared.expect(f"35=6|23={id}|26={earlier}")
        watcher.expect(f"35=6|28={change}|26={seen[23]}|55={call}|27=50")
    desk.cleared.send("6", "23=four|28=C|26=two|54=2|27=50")
    refused(desk.cleared, "35=j", "no such indication")
    desk.expect_quiet()
    watcher.log_out()


def test_indications_that_are_refused(desk):
    call, put, *_ = desk.symbols("IBX", "option")
    desk.cleared.send("6", f"23=one|28=N|55={call}|54=7|27=40")
    desk.cleared.expect("35=6|54=7")
    desk.venue.post("market/halt", symbol=put)
    for trader, body, words in [
        (desk.cleared, f"28=N|55={call}|27=1", "has that id"),
        (desk.rival, "28=C|26=one|27=1", "no such indication"),
        (desk.rival, f"28=N|55={FUTURE}|27=1", "option or a strategy"),
        (desk.rival, f"28=N|55={put}|27=1", "halted"),
        (desk.rival, f"28=N|55={call}|27=0", "quantity"),
        (desk.rival, f"28=N|55={call}|27=-1", "IOIQty"),
    ]:
        trader.send("6", f"23=one|54=1|{body}")
        refused(trader, "35=j|372=6|379=one", words)
    for size in ("L", "\xb2"):
        desk.rival.send("6", f"23=one|54=1|28=N|55={call}|27={size}")
        desk.rival.expect("35=3|371=27|373=6")
