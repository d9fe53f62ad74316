"""Steps that several MMTP cycles share."""

from simvenue.actors.session.mmtp.path import message_id
from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Disconnected, Path, PathEnded, Resent
from simvenue.ops.certification.cases.order_steps import instruments
from simvenue.ops.certification.matches import Match, event, received, sent
from simvenue.ops.certification.trial import Trial
from simvenue.ops.inspection.lines import Line

REPLY_S = 10


def _started(path: Path) -> Match:
    """The START-ACK comes from whoever sends the data."""
    return (received if path is Path.IN else sent)("START-ACK", path=path)


async def confirm_reception(trial: Trial, *, sync: bool = True) -> str:
    """Gives the last message id sent, once the member has caught up with it.

    Call it after a DATA-MSG on this connection, or else a SYNC-ACK would have nothing to name.
    """
    since = len(trial.lines)
    if sync:
        await trial.look(ops.Probe(sync=True))
    last_id = message_id((await trial.look(ops.ShowSession())).next_out - 1)

    def later() -> list[object]:
        return [line.get("message_id") for line in trial.seen(sent("DATA-MSG"), trial.mark)]

    text = "What is the message id of the last DATA-MSG that you have received?"
    await trial.ask("last_message_id", text, last_id, or_by_then=later)
    if sync:
        await _expect_sync(trial, since)
    return last_id


async def _expect_sync(trial: Trial, since: int) -> None:
    request = await trial.expect("a SYNC-REQ to be sent", sent("SYNC-REQ"), since=since)
    answer = await expect_reply(trial, "a SYNC-ACK", "SYNC-ACK", Path.OUT, since)
    earlier = trial.lines[: trial.lines.index(request)]
    last = next(filter(sent("DATA-MSG"), reversed(earlier)), None)
    if last is not None and last.get("sequence"):  # or else it was waiting behind a replay
        meaning = "that of the last DATA-MSG before the SYNC-REQ"
        trial.require(answer, "last_sequence", last.get("sequence"), meaning)
        trial.require(answer, "message_id", last.get("message_id"), meaning)


async def expect_reply(trial: Trial, what: str, name: str, path: Path, since: int) -> Line:
    """One that the application gives by itself, and can give only on the same connection."""
    reply, ended = received(name, path=path), event(PathEnded, path=path)
    what = f"{what} on {path.upper()}"
    return await trial.expect(what, reply, since=since, limit_s=REPLY_S, unless=ended)


async def check_data_flow(trial: Trial) -> None:
    """The member must follow a drawn number of notices."""
    await connected(trial)
    await notify(trial, trial.random.randint(1, 9))
    await confirm_reception(trial)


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
    if await trial.is_logged_on():
        trial.fail("the member to stay away until it is told", "another logon")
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
