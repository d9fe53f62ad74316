"""Steps that several MMTP cycles share."""

from simvenue.actors.session.mmtp.path import message_id
from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Disconnected, Path, Resent
from simvenue.ops.certification.cases.book_steps import total
from simvenue.ops.certification.cases.order_steps import Ticket, instruments, references_of
from simvenue.ops.certification.matches import Match, event, received, sent
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line


def _started(path: Path) -> Match:
    """The START-ACK comes from whoever sends the data."""
    return (received if path is Path.IN else sent)("START-ACK", path=path)


async def confirm_reception(trial: Trial) -> str:
    """Gives the last message id sent, once the member has caught up with it."""
    last_id = message_id((await trial.look(ops.ShowSession())).next_out - 1)
    text = "What is the message id of the last DATA-MSG that you have received?"
    await trial.ask("last_message_id", text, last_id)
    return last_id


async def connected(trial: Trial, other_subscriber: str = "") -> None:
    name = other_subscriber or trial.session.name
    view = await trial.do(ops.ShowSession(), name)
    if missing := [path for path in Path if path not in view.paths]:
        since = trial.mark
        if other_subscriber:
            trial.tell("connect_other", f"Connect as {name} too.", subscriber=name)
        else:
            trial.tell("connect", "Connect, and start both paths.", resend_gap=False)
        for path in missing:
            await trial.expect(f"the start of the {path.upper()} path", _started(path), since=since)


async def logged_off(trial: Trial) -> None:
    """By the member's own doing: one that the exchange dropped might come straight back."""
    if await trial.is_logged_on():
        since = trial.mark
        trial.tell("disconnect", "Close both paths, and stay away until you are told.")
        await trial.expect("both paths to close", event(Disconnected), since=since)


async def announce(trial: Trial, count: int = 1) -> int:
    """Public notices, to this member only. Gives the mark from before them."""
    unit, instrument = next(iter(instruments(trial).items()))
    marks = []
    for _ in range(count):
        await trial.do(ops.Announce(instrument.symbol, trial.session.name), unit)
        marks.append(trial.mark)
    return marks[0]


async def expect_notices(trial: Trial, count: int, since: int) -> None:
    def is_notice(line: Line) -> bool:
        return not line.inbound and line.get("business") in ("group-state", "instrument-state")

    await trial.expect_all(f"{count} public notice(s) to be sent", is_notice, count, since=since)


async def notify(trial: Trial, count: int = 1) -> None:
    await expect_notices(trial, count, await announce(trial, count))


async def begin_day(trial: Trial, notices: int = 0) -> int:
    """Both sides start with empty files. Gives the mark from before the member connects."""
    await logged_off(trial)
    await trial.do(ops.ResetNumbers())
    if notices:
        await announce(trial, notices)
    since = trial.tell("begin_day", "Begin a new day: empty your persist files, and connect.")
    await expect_start_of_out(trial, since, "", "blank, for the beginning of the day")
    trial.require(
        await trial.expect("a START-ACK on IN", _started(Path.IN)), "message_id", "", "blank"
    )
    return since


async def expect_start_of_out(trial: Trial, since: int, wanted_id: str, meaning: str) -> None:
    request = received("START-REQ", path=Path.OUT)
    line = await trial.expect("a START-REQ on OUT", request, since=since)
    trial.require(line, "message_id", wanted_id, meaning)


async def expect_restart(trial: Trial, path: Path, since: int, last_id: str = "") -> None:
    """On OUT the member must name `last_id`, and on IN confirm what the venue names."""
    if path is Path.OUT:
        await expect_start_of_out(trial, since, last_id, "the last one that the member was sent")
    else:
        ours = await trial.expect("a logon on IN", sent("START-REQ", path=path), since=since)
        line = await trial.expect("a START-ACK on IN", _started(path), since=since)
        trial.require(line, "message_id", ours.get("message_id"), "as the START-REQ had it")


def _replayed(trial: Trial, since: int) -> int:
    events = (line.event for line in trial.lines[since:])
    return sum(event.last - event.first + 1 for event in events if isinstance(event, Resent))


async def ask_message_count(trial: Trial, since: int) -> None:
    await trial.look(ops.ShowSession())  # answered once the session's last step is committed
    count = len(trial.seen(sent("DATA-MSG"), since)) + _replayed(trial, since)
    text = "How many DATA-MSG have you received since you last started the OUT path?"
    await trial.ask("messages_since_start", text, count)


async def ask_acknowledged_quantity(trial: Trial, orders: list[Ticket]) -> None:
    references = references_of(orders)
    text = f"What quantity do you hold as acknowledged, over {', '.join(map(ascii, references))}?"
    await trial.ask("acknowledged_quantity", text, total(orders), references=references)


def require_entered_once(trial: Trial, orders: list[Ticket]) -> None:
    """A repeated acknowledgement has the same order number, and a second order another."""
    for order in orders:
        acks = trial.seen(order.acknowledged)
        if len({line.get("order_number") for line in acks}) > 1:
            trial.observe(
                f"{order.reference!a} was entered twice", trial.seen(order.entered) + acks
            )
            trial.fail("each order to reach the book once", f"{order.reference!a} was sent twice")
    trial.observe("no order reached the book twice", [])
