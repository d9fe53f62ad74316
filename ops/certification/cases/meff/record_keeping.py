"""What is checked of the record-keeping fields."""

from msgspec.structs import asdict

from simvenue.actors.trading_unit.derivatives.client_data import omission
from simvenue.codecs.contracts import ClientData
from simvenue.ops.certification.cases.meff import trading_steps as trading
from simvenue.ops.certification.cases.meff.trading_steps import Ticket
from simvenue.ops.certification.trial import Trial


def require_complete(trial: Trial, data: ClientData | None) -> None:
    """The unit has held it against the member's profile. The guide also wants it whole."""
    data = data or ClientData()
    given = [[name, str(value)] for name, value in asdict(data).items() if value]
    trial.result.exhibits["Record-keeping fields"] = [["Field", "Value"], *given]
    if lacking := omission(data):
        trial.fail("complete record-keeping fields", lacking)


async def require_persistence(trial: Trial, orders: list[Ticket]) -> None:
    """A quick reconnection would hide a wrong flag."""
    live = await trading.live_orders(trial, orders[0].contract)
    flagged = {o.id for o in live if (o.terms.client_data or ClientData()).cancel_on_disconnect}
    for order in orders:
        if order.cancel_on_disconnect != (order.id in flagged):
            wanted = "with" if order.cancel_on_disconnect else "without"
            trial.fail(f"the order {order.id} {wanted} cancel on disconnect", "the opposite")
