"""C02: each path starts the day, logs off at either side's wish, and restarts where it was."""

from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Path, PathEnded
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.certification.cases import mmtp_order_steps as mmtp_orders
from simvenue.ops.certification.cases import mmtp_steps as mmtp
from simvenue.ops.certification.cases.order_steps import Ticket, enter_some
from simvenue.ops.certification.cases.registry import case
from simvenue.ops.certification.matches import event, received, sent
from simvenue.ops.certification.trial import Trial


async def _some_traffic(trial: Trial) -> list[Ticket]:
    await mmtp.connected(trial)
    entered = await enter_some(trial, 1)
    await mmtp.check_data_flow(trial)
    return entered


async def _member_logs_off(trial: Trial, path: Path) -> None:
    trial.tell("log_off", f"Log off the {path.upper()} path.", path=path)
    what, wanted = f"a DCNX-REQ on {path.upper()}", received("DCNX-REQ", path=path)
    request = await trial.expect(what, wanted, unless=event(PathEnded, path=path))
    ours = await trial.expect("the DCNX-ACK to be sent", sent("DCNX-ACK", path=path))
    trial.require(request, "last_sequence", ours.get("last_sequence"), "the path's last")


async def _exchange_logs_off(trial: Trial, path: Path) -> None:
    await trial.do(ops.LogOut("", round(trial.run.timeout_s * SECOND_NS), path))
    ours = await trial.expect("the DCNX-REQ to be sent", sent("DCNX-REQ", path=path))
    answer = await trial.expect(
        f"a DCNX-ACK on {path.upper()}",
        received("DCNX-ACK", path=path),
        unless=event(PathEnded, path=path),
    )
    trial.require(answer, "last_sequence", ours.get("last_sequence"), "the path's last")


async def _out_restarts(trial: Trial) -> None:
    """One notice falls in the member's absence, and one after it."""
    since, last_id = trial.mark, str(trial.seen(sent("DATA-MSG"))[-1].get("message_id"))
    await mmtp.announce(trial)
    trial.tell("connect", "Restart the OUT path.", resend_gap=False)
    await mmtp.expect_restart(trial, Path.OUT, since, last_id)
    await mmtp.announce(trial)
    await mmtp.expect_notices(trial, 2, since)
    await mmtp.confirm_reception(trial)


async def _in_restarts(trial: Trial, earlier: list[Ticket]) -> None:
    since = trial.mark
    trial.tell("connect", "Restart the IN path.", resend_gap=True)
    await mmtp.expect_restart(trial, Path.IN, since)
    later = await enter_some(trial, 1)
    mmtp_orders.require_entered_once(trial, earlier + later)
    await mmtp.check_data_flow(trial)


@case("C02.1", "SLE-OUT beginning of the day restart")
async def out_begins_the_day(trial: Trial) -> None:
    notices = trial.random.randint(2, 20)
    since = await mmtp.begin_day(trial, notices)
    await mmtp.expect_notices(trial, notices, since)
    await mmtp.ask_message_count(trial, since)
    await mmtp.confirm_reception(trial)


@case("C02.2", "SLE-IN beginning of the day restart")
async def in_begins_the_day(trial: Trial) -> None:
    await mmtp.begin_day(trial)
    mmtp_orders.require_entered_once(trial, await enter_some(trial, 1))
    await mmtp.check_data_flow(trial)


@case("C02.3", "SLE-OUT logoff by the customer")
async def member_logs_off_out(trial: Trial) -> None:
    await _some_traffic(trial)
    await _member_logs_off(trial, Path.OUT)


@case("C02.4", "SLE-OUT restart after the customer's logoff", needs=("C02.3",))
async def out_restarts_after_member(trial: Trial) -> None:
    await _some_traffic(trial)
    await _member_logs_off(trial, Path.OUT)
    await _out_restarts(trial)


@case("C02.5", "SLE-IN logoff by the customer")
async def member_logs_off_in(trial: Trial) -> None:
    await _some_traffic(trial)
    await _member_logs_off(trial, Path.IN)


@case("C02.6", "SLE-IN restart after the customer's logoff", needs=("C02.5",))
async def in_restarts_after_member(trial: Trial) -> None:
    earlier = await _some_traffic(trial)
    await _member_logs_off(trial, Path.IN)
    await _in_restarts(trial, earlier)


@case("C02.7", "SLE-OUT logoff by the exchange")
async def exchange_logs_off_out(trial: Trial) -> None:
    await _some_traffic(trial)
    await _exchange_logs_off(trial, Path.OUT)


@case("C02.8", "SLE-OUT restart after the exchange's logoff", needs=("C02.7",))
async def out_restarts_after_exchange(trial: Trial) -> None:
    await _some_traffic(trial)
    await _exchange_logs_off(trial, Path.OUT)
    await _out_restarts(trial)


@case("C02.9", "SLE-IN logoff by the exchange")
async def exchange_logs_off_in(trial: Trial) -> None:
    await _some_traffic(trial)
    await _exchange_logs_off(trial, Path.IN)


@case("C02.10", "SLE-IN restart after the exchange's logoff", needs=("C02.9",))
async def in_restarts_after_exchange(trial: Trial) -> None:
    earlier = await _some_traffic(trial)
    await _exchange_logs_off(trial, Path.IN)
    await _in_restarts(trial, earlier)
