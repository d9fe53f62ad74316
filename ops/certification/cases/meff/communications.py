"""ZC and BC: logging on and off, recovery, the central link, and the session's status."""

from collections import defaultdict

from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Disconnected, Resent
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import Phase
from simvenue.codecs.market_data import SessionStatus
from simvenue.codecs.meff import states
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases.meff import reading, steps
from simvenue.ops.certification.cases.meff import trading_steps as trading
from simvenue.ops.certification.cases.meff.registry import meff_case
from simvenue.ops.certification.matches import event, received, sent
from simvenue.ops.certification.trial import Trial

_PHASES = (Phase.OPENING_CALL, Phase.CONTINUOUS, Phase.CLOSING_CALL, Phase.CLOSED)


async def _log_out(trial: Trial) -> None:
    trial.tell("log_out", "Log out.")
    await trial.expect("a logout", received("Logout", "logout"), unless=event(Disconnected))
    await trial.expect("its answer to be sent", sent("Logout", "logout-response"))
    await trial.expect("the connection to end", event(Disconnected))


@meff_case("ZCNX01", "Connect to a new session")
@meff_case("BCNX01", "Connect to a new session")
async def logs_on(trial: Trial) -> None:
    await steps.connect_afresh(trial)
    logon = await trial.expect("the logon's message", received("Logon", "logon"))
    if not steps.is_fix(trial):
        trial.observe(f"it subscribes with the bits {logon.get('subscriptions'):08b}", [])
    await reading.shows_that_it_reads(trial)


@meff_case("ZCNX02", "End a session", "ZCNX01")
@meff_case("BCNX02", "End a session", "BCNX01")
async def logs_out(trial: Trial) -> None:
    await steps.connected(trial)
    await reading.shows_that_it_reads(trial)
    await _log_out(trial)


@meff_case("ZCNX03", "Receive messages from an intermediate point", "ZCNX02", mandatory=False)
@meff_case("BCNX03", "Receive messages from an intermediate point", "BCNX02", mandatory=False)
async def recovers(trial: Trial) -> None:
    orders = await trading.resting(trial, 5)
    await trading.trade_and_ask(trial, orders)
    await _log_out(trial)
    newest, missed = (await trial.look(ops.ShowSession())).next_out - 1, trial.random.randint(1, 6)
    after = newest - missed
    await steps.connect(
        trial, f"Log on, and ask for the messages after number {after}.", after=after
    )
    if steps.is_fix(trial):
        what, wanted = (
            f"a Logon with {Tag.ApplSeqNum}={after}",
            received("Logon", ApplSeqNum=str(after)),
        )
    else:
        what = f"a logon that expects number {after + 1}"
        wanted = received("logon", expected_sequence_number=after + 1)
    await trial.expect(what, wanted, unless=received("Logon", "logon"))
    await trial.expect("the messages to be sent again", event(Resent))
    text = "How many messages that you already had did you receive again at this logon?"
    await steps.ask(trial, "recovered_messages", text, missed)


@meff_case("ZCNX04", "Detect the disconnection of a network node", "ZCNX01")
@meff_case("BCNX04", "Detect the disconnection of a network node", "BCNX01")
async def network_outage(trial: Trial) -> None:
    await reading.follows_outages(trial, 8)


@meff_case("ZCNX05", "Change to the alternative gateway", "ZCNX02")
@meff_case("BCNX05", "Change to the alternative server", "BCNX02")
async def changes_gateway(trial: Trial) -> None:
    await steps.connected(trial)
    first = (await trial.look(ops.ShowSession())).gateway
    await _log_out(trial)
    to_secondary = first == trial.session.gateway
    place = "secondary" if to_secondary else "primary"
    port = trial.endpoints[trial.session.endpoint][to_secondary]
    named = await steps.connect(
        trial, f"Log on at the {place} gateway, port {port}.", gateway=place
    )
    if named.gateway == first:
        trial.fail(f"a logon at the {place} gateway", f"a logon at {first} again")
    await reading.shows_that_it_reads(trial)


@meff_case("ZCNX06", "Identify a change in the session's status", "ZCNX01")
@meff_case("BCNX06", "Identify a change in the session's status", "BCNX01")
async def session_status(trial: Trial) -> None:
    """The guide lets an application learn of it elsewhere, so only the answers are judged."""
    await steps.connected(trial)
    by_hours = defaultdict(list)
    for each in await steps.contracts(trial):
        assert each.contract is not None
        by_hours[each.contract.hours].append(each)
    hours, chosen = min(by_hours.items(), key=lambda item: len(item[1]))
    await books.trading_book(trial, chosen[0])
    phase = Phase.CONTINUOUS
    for drawn in reading.drawn_order(trial, (*_PHASES, None), 6):
        since, phase, halted = len(trial.lines), drawn or phase, drawn is None
        for each in chosen:
            await steps.set_state(trial, each, phase, halted=halted)
        await steps.settle(trial)
        notices = sent("TradingSessionStatus", "session-status")
        trial.observe("the session's status changed", trial.seen(notices, since))
        session_id, _, status = states.session_codes(SessionStatus(hours, phase, halted))
        text = f"What is the TradSesStatus of the trading session {session_id} now?"
        await steps.ask(trial, "session_status", text, status, trading_session=session_id)
