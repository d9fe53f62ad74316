"""Who may register which rule, and what that does at once."""

from msgspec.structs import asdict, astuple, replace

from simvenue.actors.trading_unit import ledger
from simvenue.actors.trading_unit.derivatives import client_data, filters
from simvenue.actors.trading_unit.derivatives.market import MAX_ITEMS, Market, check_room
from simvenue.actors.trading_unit.jobs import job
from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.derivatives import rules
from simvenue.codecs.derivatives.public import Change
from simvenue.codecs.derivatives.rules import PARAMETERS, Reach, Register, Rule, RuleKind, rule_key
from simvenue.codecs.market import EXCHANGE, Cause, Reason, RejectionError
from simvenue.codecs.operations import NotFoundError

MAX_WINDOW_S = 60
_NOT_BY = {  # what a kind of filter cannot select by
    RuleKind.KILL: ("account", "group", "kind", "symbol"),
    RuleKind.PRICE: ("account",),
    RuleKind.VOLUME: ("account",),
    RuleKind.POSITION: ("trader", "kind", "symbol"),
    RuleKind.XROLLING: ("trader", "account", "group", "kind"),
}
_LIMITS = {
    RuleKind.PRICE: ("max_price",),
    RuleKind.VOLUME: ("max_quantity",),
    RuleKind.POSITION: ("max_quantity",),
    RuleKind.XROLLING: ("max_quantity", "max_sold"),
}


def register(unit: Market, command: Register) -> Rule:
    reach = command.rule.reach
    if reach.symbol:
        reach = replace(reach, symbol=unit.book(reach.symbol).instrument.symbol)
    rule = replace(command.rule, reach=reach, set_by=command.session)
    command = replace(command, rule=rule)
    earlier = _earlier(unit, command)
    if command.change is not Change.CANCEL:
        _check_reach(unit, rule.reach)
        (_check_parameters if rule.kind in PARAMETERS else _check_filter)(unit, command)
    if earlier is not None:
        if earlier.kind not in PARAMETERS:
            _check_permission(unit, command.session)
        if earlier.kind is RuleKind.KILL and earlier.set_by != command.session:
            _check_not_its_target(unit, earlier, command)
        unit.emit(rules.RuleRemoved(earlier.key))
    if command.change is not Change.CANCEL:
        unit.emit(rules.RuleSet(rule))
    unit.emit(rules.Registered(command), *unit.recipients(command.session)[:1])
    if rule.kind is RuleKind.KILL and command.change is not Change.CANCEL:
        orders = (o for o in unit.orders_of(rule.reach.member) if o.session != EXCHANGE)
        killed = (o for o in orders if filters.binds(unit, rule.reach, o.session, o.member))
        ledger.end_each(unit, killed, Cause.KILL, "Cancelled by the kill button")
    return rule


def remove(unit: Market, owner: str, rule_id: str) -> Rule:
    rule = unit.own.rules.get(rule_key(owner, rule_id))
    if rule is None:
        raise NotFoundError(f"{owner} has no rule {rule_id!r}")
    unit.emit(rules.RuleRemoved(rule.key))
    return rule


@job("forget-parameters")
def forget_parameters(unit: Market) -> None:
    for rule in [each for each in unit.own.rules.values() if each.kind in PARAMETERS]:
        if not unit.room():
            forget_parameters(unit)
            return
        unit.emit(rules.RuleRemoved(rule.key))


def _earlier(unit: Market, command: Register) -> Rule | None:
    """The rule that this one takes the place of. Nobody can name another owner's."""
    rule, known = command.rule, unit.own.rules
    if command.change in (Change.REPLACE, Change.CANCEL):
        owners = (command.session, command.member)
        named = (known.get(rule_key(owner, command.earlier_id)) for owner in owners)
        earlier = next(filter(None, named), None)
        if earlier is None:
            raise RejectionError(Reason.UNKNOWN_REFERENCE, "There is no such registration")
        if command.change is Change.CANCEL:
            return earlier
        if earlier.kind is not rule.kind:
            raise RejectionError(Reason.MISMATCH, f"That registration is of kind {earlier.kind}")
    elif command.change is None:
        earlier = known.get(rule.key)
    else:
        alike = (r for r in known.values() if (r.kind, r.owner) == (rule.kind, rule.owner))
        earlier = next((r for r in alike if r.reach == rule.reach), None)
        if earlier is not None and earlier.tripped:
            text = f"Delta protection has tripped: replace or cancel {earlier.id!a}"
            raise RejectionError(Reason.DELTA_PROTECTION, text)
    if rule.key in known and known[rule.key] is not earlier:
        raise RejectionError(Reason.DUPLICATE, "Another registration has that id")
    if earlier is None and len(known) >= MAX_ITEMS:
        check_room(sum(each.owner == rule.owner for each in known.values()), "registrations")
    return earlier


def _check_reach(unit: Market, reach: Reach) -> None:
    if reach.group and all(product.group != reach.group for product in unit.spec.products):
        raise RejectionError(Reason.UNKNOWN_INSTRUMENT, "Unknown security group")
    if reach.member:
        unit.check_member(reach.member)
    elif reach.trader:
        raise RejectionError(Reason.MISMATCH, "A trader needs its member")
    sessions = (each for each in unit.audience if unit.venue.sessions[each].member == reach.member)
    if reach.trader and reach.trader not in map(unit.trader_of, sessions):
        raise RejectionError(Reason.PERMISSION, "The member has no such trader in this market")


def _check_parameters(unit: Market, command: Register) -> None:
    rule = command.rule
    if rule.client_data is not None:
        client_data.check(unit.profile(command.member), rule.client_data)
    limited = bool(rule.max_quantity or rule.max_net)
    if rule.window_s > MAX_WINDOW_S or (rule.window_s and not limited):
        text = f"Delta protection needs a limit, and a time from 1 to {MAX_WINDOW_S} s"
        raise RejectionError(Reason.LIMIT, text)


def _check_filter(unit: Market, command: Register) -> None:
    rule = command.rule
    if unused := [name for name in _NOT_BY[rule.kind] if asdict(rule.reach)[name]]:
        text = f"The {rule.kind} filter cannot select by {unused[0].replace('kind', 'family')}"
        raise RejectionError(Reason.UNSUPPORTED, text)
    if rule.kind is RuleKind.XROLLING and (
        not rule.reach.symbol or unit.contract(rule.reach.symbol).kind is not ContractKind.XROLLING
    ):
        raise RejectionError(Reason.UNKNOWN_INSTRUMENT, "The filter needs an xRolling contract")
    if rule.owner == EXCHANGE:
        return
    _check_permission(unit, command.session)
    if text := _outranked(unit, rule):
        raise RejectionError(Reason.PERMISSION, text)
    for theirs in filters.of_kind(unit, rule.kind):
        pairs = zip(astuple(theirs.reach), astuple(rule.reach), strict=True)
        if theirs.owner == EXCHANGE and all(not wide or wide == own for wide, own in pairs):
            names = _LIMITS.get(rule.kind, ())
            slack = [getattr(theirs, name) - getattr(rule, name) for name in names]
            if slack and (min(slack) < 0 or not max(slack)):
                text = "The filter must be tighter than market supervision's"
                raise RejectionError(Reason.LIMIT, text)


def _check_permission(unit: Market, session: str) -> None:
    spec = unit.venue.sessions.get(session)
    if spec is not None and not (spec.trader and spec.trader.manages_filters):
        raise RejectionError(Reason.PERMISSION, "The trader may not manage filters")


def _check_not_its_target(unit: Market, kill: Rule, command: Register) -> None:
    if filters.binds(unit, kill.reach, command.session, command.member):
        raise RejectionError(Reason.KILLED, "A trader cannot lift a kill that another put on it")


def _outranked(unit: Market, rule: Rule) -> str:
    """A clearing member sets filters on the members that it clears, and any on its traders."""
    reach, own, target = rule.reach, unit.profile(rule.owner), unit.profile(rule.reach.member)
    if rule.kind is RuleKind.XROLLING:
        related = own is not None and reach.member in own.xrolling_clients
        return "" if related else "The member is not the xRolling provider of that party"
    clears = target is not None and target.clearer == rule.owner
    if rule.kind is RuleKind.POSITION:
        if not clears:
            return "Only a member's clearing member sets its position limit"
        return "" if reach.account else "A position limit needs an account"
    if reach.member == rule.owner:
        return "" if reach.trader else "A filter on the member itself needs a trader"
    return "" if clears else "The member does not clear that member"
