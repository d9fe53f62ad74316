"""An order's record-keeping fields, held against its member's profile."""

from operator import attrgetter

from simvenue.actors.meff_specs import Profile
from simvenue.actors.trading_unit.derivatives.market import Market
from simvenue.codecs.contracts import NO_CLIENT_DATA, Capacity, ClientData
from simvenue.codecs.derivatives.rules import rule_key
from simvenue.codecs.market import Reason, RejectionError

_FLAGS = {
    "dea": "direct electronic access",
    "algorithmic": "algorithmic trading",
    "liquidity_provision": "liquidity provision",
    "retail": "retail clients",
}
_flags_of = attrgetter(*_FLAGS)


def resolved(unit: Market, session: str, member: str, given: ClientData | None) -> ClientData:
    """A short code stands for what the session has registered under it."""
    data = given or NO_CLIENT_DATA
    if data.key:
        rule = unit.own.rules.get(rule_key(session, str(data.key)))
        if rule is None or rule.client_data is None:
            raise RejectionError(Reason.UNKNOWN_CLIENT_DATA, "No client data has that id today")
        return rule.client_data
    if data is not unit.passed_data.get(member):
        check(unit.profile(member), data)
        unit.passed_data[member] = data
    return data


def check(profile: Profile | None, data: ClientData) -> None:
    if profile is None:
        return
    if text := _objection(profile, data) or (profile.complete_records and omission(data)):
        raise RejectionError(Reason.RECORD_KEEPING, text)


def omission(data: ClientData) -> str:
    """What a complete record has, and this one lacks."""
    if data.capacity is None:
        return "The capacity is missing"
    if not data.executor:
        return "Who executes the order is missing"
    if data.capacity is Capacity.OWN_ACCOUNT:
        return "" if data.decision_maker else "An order for own account needs its decision maker"
    return "" if data.client else "An order that is not for own account needs its client"


def _objection(profile: Profile, data: ClientData) -> str:
    if data.capacity is not None and data.capacity not in profile.capacities:
        return f"The member's profile does not have the capacity {data.capacity}"
    for flag, words in _FLAGS.items() if any(_flags_of(data)) else ():
        if getattr(data, flag) and not getattr(profile, flag):
            return f"The member's profile does not have {words}"
    if (data.dea or data.retail) and data.capacity is Capacity.OWN_ACCOUNT:
        return "An order for own account is neither direct electronic access nor retail"
    return ""
