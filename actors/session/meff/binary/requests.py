"""Binary requests, as commands. A contract goes by its code, and an order by that and its id."""

from msgspec.structs import replace

from simvenue.actors.session import checked
from simvenue.actors.session.meff.line import MeffLine
from simvenue.codecs.commands import (
    CancelOrder,
    Command,
    MassCancel,
    ModifyOrder,
    NewOrder,
    RefuseChange,
    Scope,
    Target,
)
from simvenue.codecs.contracts import Capacity, ClientData, ContractKind, SelfMatch
from simvenue.codecs.derivatives.rules import Reach, Register, Rule, RuleKind
from simvenue.codecs.fixed.catalog import Catalog
from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.market import Labels, OrderType, Reason, RejectionError, Side, Terms, Validity
from simvenue.codecs.meff.codec import NO_PRICE
from simvenue.codecs.quotes import EnterQuotes, QuoteEntry, QuoteSide

NEW_ORDERS = ("new-order", "new-order-with-data")
MODIFICATIONS = ("modify", "modify-with-data")
QUOTES = ("new-quote", "modify-quote", "cancel-quote")
PARAMETERS = ("client-data", "delta-protection")
REQUESTS = frozenset({*NEW_ORDERS, *MODIFICATIONS, *QUOTES, *PARAMETERS, "cancel", "mass-cancel"})
_LIMIT = OrderType.LIMIT
_FLAGS = {0: False, 1: True, 255: False}  # the last is for a flag that is not given


class Requests:
    """The memo is the request's own bytes, from which any answer takes what it repeats."""

    def __init__(self, session: MeffLine, meff: Catalog) -> None:
        self._session, self._meff = session, meff
        self._sides = checked.Choices(meff, "side", _side)
        self._validities = checked.Choices(meff, "time_in_force", Validity)

    def command(self, message: Message, frame: bytes, received_ns: int) -> Command:
        fields, name, member = message.fields, self._session.name, self._session.spec.member
        memo = (frame.decode("latin-1"),)
        if message.name in NEW_ORDERS:
            terms = self._terms(fields, self._validities[fields["time_in_force"]])
            return NewOrder(name, _order_name(fields), memo, terms, member, False, received_ns)
        if message.name in MODIFICATIONS:
            terms = self._terms(fields)
            target = Target(terms.symbol, terms.side, _order_name(fields))
            return ModifyOrder(name, "", memo, target, terms, keeps_name=True)
        if message.name == "cancel":
            return CancelOrder(name, "", memo, Target(_symbol(fields), None, _order_name(fields)))
        if message.name == "mass-cancel":
            return MassCancel(name, "", memo, "", (self._session.unit,), self._scope(fields))
        if message.name in PARAMETERS:
            rule = self._rule(message)
            return Register(*self._session.sender(memo[0]), None, "", rule)
        entry = QuoteEntry(_symbol(fields), _quote_side(fields, "bid"), _quote_side(fields, "ask"))
        key = fields["client_data_id"]
        quote = EnterQuotes(name, "quote", memo, member, (entry,), True, key=str(key))
        modifies = message.name == "modify-quote"
        return replace(quote, client_data=ClientData(key=key), keeps_quantities=modifies)

    def refusal(self, message: Message, frame: bytes, error: RejectionError) -> RefuseChange | None:
        """If the request may name an order: its reject must have the state that the unit knows."""
        if message.name not in (*NEW_ORDERS, *MODIFICATIONS, "cancel"):
            return None
        target = Target(_symbol(message.fields), None, _order_name(message.fields))
        if message.name in NEW_ORDERS and not self._session.state.has_used(target.client_id):
            return None
        memo, modifies = (frame.decode("latin-1"),), message.name in MODIFICATIONS
        return RefuseChange(
            self._session.name, "", memo, target, modifies, error.reason, error.text
        )

    def _terms(self, fields: Fields, validity: Validity = Validity.DAY) -> Terms:
        key = fields.get("client_data_id")
        data = self._client_data(fields) if key is None else ClientData(key=key) if key else None
        quantity, price = checked.quantity(fields["order_qty"]), checked.price(fields["price"])
        side = self._sides[fields["side"]]
        return Terms(_symbol(fields), side, _LIMIT, quantity, price, validity, client_data=data)

    def _given(self, fields: Fields, table: str) -> str:
        """The meaning of a code that may be left out."""
        code = fields[table]
        return "" if code in ("", "?") else checked.name_of(self._meff, table, code)

    def _client_data(self, fields: Fields) -> ClientData:
        capacity = self._given(fields, "last_capacity")
        if not fields["account"].isprintable():
            raise RejectionError(Reason.RECORD_KEEPING, "The account is not printable")
        return ClientData(
            capacity=Capacity(capacity) if capacity else None,
            client=str(fields["client_id"] or ""),
            decision_maker=str(fields["decisor_id"] or ""),
            executor=str(fields["executor_id"] or ""),
            account=fields["account"],
            dea=_flag(fields, "dea_flag"),
            algorithmic=_flag(fields, "algorithmic_trade_indicator"),
            liquidity_provision=_flag(fields, "liquidity_provision_activity"),
            self_match_id=str(fields["self_match_prevention_id"] or ""),
            self_match=SelfMatch(self._given(fields, "self_match_prevention_type") or "incoming"),
            cancel_on_disconnect=self._given(fields, "persistence") == "cancel",
        )

    def _reach(self, fields: Fields) -> Reach:
        kind = self._given(fields, "product_type")
        group = fields["security_group"].strip("?")
        return Reach(group=group, kind=ContractKind(kind) if kind else None)

    def _scope(self, fields: Fields) -> Scope:
        reach, taken = self._reach(fields), self._given(fields, "order_or_quote_cancel")
        return Scope(
            symbol=_symbol(fields) if fields["security_code"] else "",
            group=reach.group,
            side=self._sides[fields["side"]] if self._given(fields, "side") else None,
            labels=Labels(fields["account"].strip("?")),
            quotes={"orders": False, "quotes": True}.get(taken),
            kind=reach.kind,
        )

    def _rule(self, message: Message) -> Rule:
        fields, owner = message.fields, self._session.name
        if message.name == "client-data":
            if not (key := fields["client_data_id"]):
                raise RejectionError(Reason.UNKNOWN_CLIENT_DATA, "The id must be from 1")
            data = replace(self._client_data(fields), key=key)
            return Rule(RuleKind.CLIENT_DATA, owner, str(key), Reach(), client_data=data)
        reach, window_s = self._reach(fields), fields["delta_protection_time"]
        rule = Rule(RuleKind.DELTA, owner, f"delta {reach.group} {reach.kind or ''}", reach)
        return replace(rule, max_quantity=fields["delta_protection_volume"], window_s=window_s)


def _side(name: str) -> Side:
    if name not in list(Side):
        raise RejectionError(Reason.UNSUPPORTED, "The side must be buy or sell")
    return Side(name)


def _flag(fields: Fields, name: str) -> bool:
    if fields[name] not in _FLAGS:
        raise RejectionError(Reason.UNSUPPORTED, f"{name} must be 0, 1 or 255")
    return _FLAGS[fields[name]]


def _symbol(fields: Fields) -> str:
    return f"#{fields['security_code']}"


def _order_name(fields: Fields) -> str:
    return f"{fields['security_code']}.{fields['order_id']}"


def _quote_side(fields: Fields, side: str) -> QuoteSide | None:
    """A 0x61 has no sizes, and a 0x5A no prices either."""
    price, size = fields.get(f"{side}_px", NO_PRICE), fields.get(f"{side}_size", 1)
    if price == NO_PRICE and fields.get(f"{side}_size"):
        raise RejectionError(Reason.PRICE, f"The {side} has a size and no price")
    if price == NO_PRICE or not size:
        return None
    return QuoteSide(checked.price(price) or 0, checked.quantity(size))
