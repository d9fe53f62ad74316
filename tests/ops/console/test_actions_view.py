"""The forms that the console makes from the actions' declarations."""

from simvenue.ops.catalog import ACTIONS

EVERY_FORM = """async () => {
  const { controlsFor, declared } = await import("./console/forms.js");
  const names = (element) => [...element.children].map((each) => each.dataset.parameter);
  return (await declared()).map((each) => [each.name, names(controlsFor(each.parameters).element)]);
}"""


def open_form(console, name, **values):
    console.choose("Actions", name)
    console.shows("Action", f"{ACTIONS[name].method} {ACTIONS[name].path}")
    for parameter, value in values.items():
        console.parameter(parameter).fill(value)


def test_every_action_has_a_form_and_tcs_and_meff_can_be_supervised(console, venue):
    console.view("Actions")
    console.shows("Actions", "TCS")
    listed = console.page.eval_on_selector_all(
        '[aria-label="Actions"] .selectable', "all => all.map(a => a.dataset.key)"
    )
    assert sorted(listed) == sorted(ACTIONS)
    assert dict(console.page.evaluate(EVERY_FORM)) == {
        name: [each.name for each in action.offered] for name, action in ACTIONS.items()
    }

    book = next(each for each in venue.get("books") if each["unit"] == "tcs")
    deal = {"symbol": book["symbol"], "quantity": "700", "price": book["reference_price"]}
    open_form(console, "tcs.declare", **deal, counterparty="00000002")
    console.parameter("side").select_option("sell")
    console.press("Do it")
    console.shows("Result", "deal.quantity700", f"deal.price{deal['price']}")
    [declared] = venue.get("tcs/declarations")
    open_form(console, "tcs.declarations", limit="5")
    console.press("Show")
    console.shows("Result", str(declared["id"]), "00000002")
    console.may_fail.append("/cancel")
    open_form(console, "tcs.cancel", declaration_id="0")
    console.press("Do it")
    console.shows("Result", "Refused: there is no declaration")

    options = [
        each for each in venue.get("meff/M3/contracts") if each["contract"]["kind"] == "option"
    ]
    open_form(console, "meff.define_strategy")
    console.press("Add another")
    for place, side in enumerate(("buy", "sell")):
        console.parameter("symbol").nth(place).fill(options[place]["symbol"])
        console.parameter("side").nth(place).select_option(side)
    console.press("Do it")
    console.shows("Result", "contract.kindstrategy", options[1]["symbol"])
