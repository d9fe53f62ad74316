"""Sessions: the reports that they are owed, their numbers and resends, and MEFF's passwords."""

import tomllib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from itertools import islice, takewhile
from math import inf

from simvenue.actors.session.meff import admission
from simvenue.actors.session.state import SessionState
from simvenue.actors.specs import Reset, SessionSpec
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs import declarations, quotes
from simvenue.codecs.derivatives import negotiations
from simvenue.codecs.events import session as events
from simvenue.codecs.events import unit as reports
from simvenue.codecs.events.recovery import RepeatsWaived
from simvenue.codecs.records import Delivery
from simvenue.ops.config.source import Source
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.server.edits.amendment import Amendment
from simvenue.ops.server.edits.findings import Finding, Weight, listed, loss, note
from simvenue.ops.server.edits.situation import Situation
from simvenue.store.errors import PrunedError

# What concerns a member's own business. The market's news is given afresh to whoever asks.
_REPORTS = (
    *(reports.OrderAccepted, reports.OrderModified, reports.OrderTriggered, reports.OrderPriced),
    *(reports.OrderEnded, reports.Traded, reports.TradeAmended, reports.LegTraded),
    *(reports.Rejected, reports.OrderLookedUp, quotes.Quoted),
    *(negotiations.BlockChanged, negotiations.RfqChanged),
    *(declarations.Declared, declarations.DeclarationEnded, declarations.DeclaredTradeChanged),
)
_OWED = "reports that it has not had"
_NUMBERS = "numbered messages"
_RECORDS_SEARCHED = 100  # for the last message sent


def findings(situation: Situation) -> Iterator[Finding]:
    yield from _removed(situation)
    relaid = _changed_layouts(situation)
    for name, spec in situation.venue.sessions.items():
        if name in situation.histories:
            yield from _changed(situation, spec, situation.histories[name].state, relaid)
    yield from _renamed_venue(situation)
    yield from _passwords(situation)


def lapsed_passwords(situation: Situation) -> list[str]:
    """The MEFF users that chose a password while the config had another one."""
    return [
        user
        for user, (spec, changed) in _chosen_passwords(situation).items()
        if admission.is_password(spec, changed, spec.password.encode().decode("latin-1"))
        and changed.chosen != changed.configured
    ]


def is_owed(situation: Situation, session: str, before: float = inf) -> bool:
    """Whether a report from before that position waits for it."""
    deliveries = takewhile(lambda each: each.position < before, _waiting(situation, session))
    return any(isinstance(each, _REPORTS) for delivery in deliveries for each in delivery.events)


def _removed(situation: Situation) -> Iterator[Finding]:
    used = []
    for name, state in situation.sessions.items():
        if name in situation.venue.sessions:
            continue
        things = [_OWED] * is_owed(situation, name) + ["filters"] * _has_filters(situation, name)
        if things:
            yield loss(f"the session {name}", things, "removes the session")
        elif state.sent:
            used.append(name)
    if used:
        text = f"the config removes {listed(used)}, whose sequence numbers stay in the folder"
        yield Finding(Weight.INTENDED, text, text)


def _changed(
    situation: Situation, spec: SessionSpec, state: SessionState, relaid: set[str]
) -> Iterator[Finding]:
    holder, restart = f"the session {spec.name}", partial(_start_again, situation, spec)
    if spec.name in situation.new_protocols:
        things = [_NUMBERS] + [_OWED] * is_owed(situation, spec.name)
        change = f"changes its protocol from {state.protocol} to {spec.protocol}"
        yield loss(holder, things, change, partial(_change_protocol, situation, spec))
        return
    before = situation.last.sessions.get(spec.name) if situation.last else None
    numbered = state.next_out > (state.first_of_day if spec.ids_go_on else 1)
    if not numbered or (before and before.reset is spec.reset is Reset.LOGON):
        return
    protocol = PROTOCOLS[spec.protocol]
    if "begin_string" in protocol.keys:
        spoken = before.begin_string if before else _last_begin_string(situation, spec.name)
        spoken = state.begin_string or spoken
        if spec.fix.begin_string and spoken not in ("", spec.fix.begin_string):
            change = f"changes its begin_string from {spoken} to {spec.fix.begin_string}"
            yield loss(holder, [_NUMBERS], change, restart)
    if not relaid.isdisjoint(protocol.families):
        yield loss(holder, [_NUMBERS], "changes the layouts that they are in", restart)
    if before and spec.reset not in (before.reset, Reset.NEVER):
        text = f"the config resets the sequence numbers of {spec.name} at the next {spec.reset}"
        yield Finding(Weight.INTENDED, text, text)


def _renamed_venue(situation: Situation) -> Iterator[Finding]:
    before = situation.last.sessions if situation.last else {}
    for name, spec in situation.venue.sessions.items():
        has_comp_id = "begin_string" in PROTOCOLS[spec.protocol].keys
        if has_comp_id and name in before and situation.sessions[name].sent:
            old, new = before[name].comp_id, spec.fix.venue_comp_id
            if old != new:
                own = PROTOCOLS[spec.protocol].comp_id
                key = f"the target_comp_id of {name}" if own else "fix.comp_id"
                yield note(f"{key} changes from {old} to {new}; sequence numbers carry on")
                return


def _passwords(situation: Situation) -> Iterator[Finding]:
    known = situation.last.lapsed_passwords if situation.last else None
    for user in lapsed_passwords(situation):
        if known is None or user not in known:
            text = f"the config's password for {user} takes the place of the one that it chose"
            yield Finding(Weight.NOTE if known is None else Weight.INTENDED, text, text)
    chosen = _chosen_passwords(situation)
    unaware: defaultdict[str, list[str]] = defaultdict(list)
    for name, spec in situation.venue.sessions.items():
        if spec.user in chosen and name not in situation.sessions:
            unaware[spec.user].append(name)
    for user, names in unaware.items():
        yield note("", partial(_pass_on_password, *chosen[user], names))


def _pass_on_password(
    holder: SessionSpec, changed: events.PasswordChanged, names: list[str], amendment: Amendment
) -> None:
    """A trader has one password, in a market that is new to it too."""
    amendment.emit(holder.name, changed, *names)


def _chosen_passwords(
    situation: Situation,
) -> dict[str, tuple[SessionSpec, events.PasswordChanged]]:
    """By user, with one of its sessions."""
    specs = situation.venue.sessions
    return {
        specs[name].user: (specs[name], state.password)
        for name, state in situation.sessions.items()
        if state.password and name in specs
    }


def _waiting(situation: Situation, session: str) -> Iterator[Delivery]:
    history = situation.histories[session]
    taken = history.consumed | dict(history.state.rewinds())
    units = (name for name, h in situation.histories.items() if isinstance(h.state, UnitState))
    return situation.journal.inbox(session, {unit: taken.get(unit, 0) for unit in units})


def _has_filters(situation: Situation, session: str) -> bool:
    """Such as a kill, which would not follow its trader to a new code."""
    return any(
        session == f"{unit.market}.{rule.reach.member}{rule.reach.trader}"
        for name, unit in situation.venue.units.items()
        if name in situation.units
        for rule in situation.units[name].derivatives.rules.values()
    )


def _changed_layouts(situation: Situation) -> set[str]:
    """The families whose overrides differ from those that the folder keeps."""
    old = Source(situation.folder.kept_layouts()).tables
    new = tomllib.loads(situation.config.layout_overrides)
    return {family for family in old.keys() | new.keys() if old.get(family) != new.get(family)}


def _last_begin_string(situation: Situation, session: str) -> str:
    journal = situation.journal
    records = journal.stream_backwards(session, journal.head(), journal.horizon().position)
    with suppress(PrunedError):
        for _, record in islice(records, _RECORDS_SEARCHED):
            for event in reversed(record.events):
                if isinstance(event, events.Sent) and event.frames:
                    return event.frames[-1].partition(b"\x01")[0][2:].decode("latin-1")
    return ""


def _start_again(situation: Situation, spec: SessionSpec, amendment: Amendment) -> None:
    """As `ctl reset` does."""
    if spec.ids_go_on:
        first = situation.histories[spec.name].state.next_out
        amendment.emit(spec.name, events.DayBegun(first, True), spec.persist_file)
    else:
        amendment.emit(spec.name, events.NumbersReset())
    amendment.emit(spec.name, RepeatsWaived())


def _change_protocol(situation: Situation, spec: SessionSpec, amendment: Amendment) -> None:
    name, state = spec.name, situation.histories[spec.name].state
    for delivery in _waiting(situation, name):
        amendment.pass_over(name, delivery.sender, delivery.position)
    if state.tail.paths:
        ended = events.LagEnded(name, state.lags_ended + 1, False)
        amendment.emit(
            name, ended, spec.persist_file, *situation.venue.gateways[spec.gateway].units
        )
    amendment.emit(name, events.NumbersReset())
    amendment.emit(name, events.DayBegun(1, True), spec.persist_file)
    amendment.emit(name, events.Received(spec.protocol, (), 0))  # which names its protocol
    amendment.emit(name, RepeatsWaived())
