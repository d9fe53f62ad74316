"""T03: TCS, for trades outside the book."""

from collections.abc import Callable
from functools import partial

from simvenue.actors.specs import SUPERVISOR
from simvenue.actors.trading_unit.engines.tcs import LIFE_NS
from simvenue.codecs import operations as ops
from simvenue.codecs.declarations import Answer, DeclarationKind, Standing
from simvenue.ops.certification.cases import book_steps as books
from simvenue.ops.certification.cases import mmtp_steps as mmtp
from simvenue.ops.certification.cases import sle_steps as sle
from simvenue.ops.certification.cases import tcs_steps as tcs
from simvenue.ops.certification.cases.registry import Steps, case
from simvenue.ops.certification.trial import Trial

OFF_BOOK, OTC = DeclarationKind.OFF_BOOK, DeclarationKind.OTC
_CANCELLATION = "declared-trade-cancelled"


def tcs_case(case_id: str, title: str) -> Callable[[Steps], Steps]:
    """Each begins with a declaration that the member must read."""

    def register(steps: Steps) -> Steps:
        async def whole(trial: Trial) -> None:
            await tcs.follows_a_declaration(trial)
            await steps(trial)

        return case(case_id, title, mandatory=False, unfit=tcs.not_in_tcs)(whole)

    return register


async def _one_of_two(
    trial: Trial, kind: DeclarationKind, act: Callable[[int], ops.Operation], becomes: Standing
) -> int:
    """The member declares twice, and only the wire says which one the exchange has answered."""
    both = [await tcs.member_declares(trial, kind) for _ in range(2)]
    chosen = trial.random.choice(both)
    await tcs.exchange_does(trial, act(chosen))
    await sle.expect_sent(trial, f"declaration-{becomes}")
    for each in both:
        await tcs.ask_standing(trial, each, becomes if each == chosen else Standing.PENDING)
    return chosen


async def _session_ends(trial: Trial) -> None:
    await mmtp.connected(trial)
    await books.trading_book(trial, tcs.unit_of(trial).instruments[0])
    await tcs.set_session(trial, tcs.unit_of(trial), is_open=False)
    await tcs.ask_session(trial, is_open=False)


async def _exchange_matches(trial: Trial, kind: DeclarationKind) -> int:
    return await _one_of_two(trial, kind, ops.MatchDeclaration, Standing.MATCHED)


async def _is_notified(trial: Trial, kind: DeclarationKind) -> int:
    theirs, notice = await tcs.exchange_declares(trial, kind)
    await sle.ask_field(trial, notice, "operation")
    await sle.ask_field(trial, notice, "quantity")
    return theirs


async def _member_matches(trial: Trial, kind: DeclarationKind) -> None:
    theirs, _ = await tcs.exchange_declares(trial, kind)
    await tcs.member_matches(trial, theirs)
    await tcs.comes_to(trial, theirs, Standing.MATCHED, "declaration-matched")


async def _awaits_the_other_side(trial: Trial, own: int) -> None:
    notice = await sle.expect_sent(trial, _CANCELLATION)
    awaited = trial.venue.catalogs.sle.name("cancellation", notice.get("cancellation"))
    await tcs.comes_to(trial, own, Standing(awaited or ""), _CANCELLATION)


@tcs_case("T03.1", "Start of the TCS session (0419)")
async def session_starts(trial: Trial) -> None:
    await _session_ends(trial)
    await tcs.set_session(trial, tcs.unit_of(trial), is_open=True)
    await tcs.ask_session(trial, is_open=True)


@tcs_case("T03.2", "End of the TCS session (0420)")
async def session_ends(trial: Trial) -> None:
    await _session_ends(trial)


@tcs_case("T03.3", "Trade outside the order book (0441)")
async def off_book_trade(trial: Trial) -> None:
    await _exchange_matches(trial, OFF_BOOK)


@tcs_case("T03.4", "OTC trade (0441)")
async def otc_trade(trial: Trial) -> None:
    await _exchange_matches(trial, OTC)


@tcs_case("T03.5", "A counterparty's off-book declaration (0412)")
async def off_book_notice(trial: Trial) -> None:
    await _is_notified(trial, OFF_BOOK)


@tcs_case("T03.6", "A counterparty's OTC declaration (0412)")
async def otc_notice(trial: Trial) -> None:
    await _is_notified(trial, OTC)


@tcs_case("T03.7", "Matching of an off-book declaration")
async def off_book_matching(trial: Trial) -> None:
    await _member_matches(trial, OFF_BOOK)


@tcs_case("T03.8", "Matching of an OTC declaration")
async def otc_matching(trial: Trial) -> None:
    await _member_matches(trial, OTC)


@tcs_case("T03.9", "Elimination after 15 minutes (0416)")
async def elimination(trial: Trial) -> None:
    own = await tcs.member_declares(trial, OFF_BOOK)
    await trial.do(ops.AdvanceClock(LIFE_NS), SUPERVISOR)
    await tcs.comes_to(trial, own, Standing.ELIMINATED, "declaration-eliminated")


@tcs_case("T03.10", "Refusal of a declaration (0403)")
async def member_refuses(trial: Trial) -> None:
    theirs, _ = await tcs.exchange_declares(trial, OFF_BOOK)
    await tcs.member_answers(trial, theirs, Answer.REFUSE)
    await tcs.comes_to(trial, theirs, Standing.REFUSED, "declaration-refused")


@tcs_case("T03.11", "A counterparty's refusal (0414)")
async def exchange_refuses(trial: Trial) -> None:
    refusal = partial(ops.AnswerAsCounterparty, answer=Answer.REFUSE)
    await _one_of_two(trial, OFF_BOOK, refusal, Standing.REFUSED)


@tcs_case("T03.12", "Cancellation of a declaration (0402)")
async def member_cancels(trial: Trial) -> None:
    own = await tcs.member_declares(trial, OFF_BOOK)
    await tcs.member_answers(trial, own, Answer.CANCEL)
    await tcs.comes_to(trial, own, Standing.CANCELLED, "declaration-cancelled")


@tcs_case("T03.13", "A counterparty's cancellation (0413)")
async def exchange_cancels(trial: Trial) -> None:
    theirs = await _is_notified(trial, OFF_BOOK)
    await tcs.exchange_does(trial, ops.AnswerAsCounterparty(theirs, Answer.CANCEL))
    await tcs.comes_to(trial, theirs, Standing.CANCELLED, "declaration-cancelled")


@tcs_case("T03.14", "Trade cancellation, asked by the member (0404)")
async def member_asks_first(trial: Trial) -> None:
    own = await _exchange_matches(trial, OFF_BOOK)
    await tcs.member_answers(trial, own, Answer.CANCEL_TRADE)
    await _awaits_the_other_side(trial, own)
    await tcs.exchange_does(trial, ops.AnswerAsCounterparty(own, Answer.CANCEL_TRADE))
    await tcs.comes_to(trial, own, Standing.TRADE_CANCELLED, _CANCELLATION)


@tcs_case("T03.15", "Trade cancellation, asked by the counterparty (0404)")
async def exchange_asks_first(trial: Trial) -> None:
    own = await _exchange_matches(trial, OFF_BOOK)
    await tcs.exchange_does(trial, ops.AnswerAsCounterparty(own, Answer.CANCEL_TRADE))
    await _awaits_the_other_side(trial, own)
    await tcs.member_answers(trial, own, Answer.CANCEL_TRADE)
    await tcs.comes_to(trial, own, Standing.TRADE_CANCELLED, _CANCELLATION)


@tcs_case("T03.16", "Trade cancellation by the exchange (0417)")
async def exchange_busts(trial: Trial) -> None:
    own = await _exchange_matches(trial, OFF_BOOK)
    await tcs.exchange_does(trial, ops.BustDeclaredTrade(own))
    await tcs.comes_to(trial, own, Standing.BUSTED, _CANCELLATION)
