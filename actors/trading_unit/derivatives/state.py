"""The part of a unit's state that a derivatives unit has."""

from datetime import date

import msgspec
from msgspec import field

from simvenue.codecs.contracts import Hours
from simvenue.codecs.derivatives import negotiations, public, rules
from simvenue.codecs.derivatives.negotiations import Block, BlockStage, Rfq
from simvenue.codecs.derivatives.rules import PARAMETERS, PositionMoved, QuoteFill, Rule, RuleKind
from simvenue.codecs.market_data import ContractsChanged, SessionStatus, Watch
from simvenue.codecs.value import Event

_PENDING = (BlockStage.AWAITING_PARTY, BlockStage.AWAITING_SUPERVISION)


class Derivatives(msgspec.Struct, dict=True):
    last_code: int = 0
    last_number: int = 0  # of blocks, requests for quote and indications
    sessions: dict[Hours, SessionStatus] = field(default_factory=dict)
    watches: dict[str, dict[str, Watch]] = field(default_factory=dict)  # only in old snapshots
    indications: dict[str, public.Indicated] = field(default_factory=dict)
    rules: dict[str, Rule] = field(default_factory=dict)
    fills: dict[str, list[QuoteFill]] = field(default_factory=dict)  # by rule
    intraday: dict[str, int] = field(default_factory=dict)
    xrolling: dict[str, int] = field(default_factory=dict)
    blocks: dict[int, Block] = field(default_factory=dict)  # those pending
    rfqs: dict[int, Rfq] = field(default_factory=dict)  # those open
    makers: dict[str, str] = field(default_factory=dict)  # by symbol, the member that made it
    unused: dict[str, date] = field(default_factory=dict)  # by symbol, the last day to trade it

    def __post_init__(self) -> None:
        # Kept until a rule changes, so that one member's rules do not slow another's orders.
        self._filters: dict[str, list[Rule]] = {}
        self._protections: dict[str, list[Rule]] = {}

    def filters_on(self, member: str) -> list[Rule]:
        """With those that are on every member."""
        if member not in self._filters:
            filters = (rule for rule in self.rules.values() if rule.kind not in PARAMETERS)
            self._filters[member] = [rule for rule in filters if rule.reach.member in ("", member)]
        return self._filters[member]

    def protections_of(self, session: str) -> list[Rule]:
        if session not in self._protections:
            own = (rule for rule in self.rules.values() if rule.owner == session)
            self._protections[session] = [rule for rule in own if rule.kind is RuleKind.DELTA]
        return self._protections[session]

    def apply(self, event: Event) -> None:
        match event:
            case ContractsChanged(listed):
                self.last_code = max([self.last_code, *(each.code for each in listed)])
            case public.ContractMade(symbol, member, last_day):
                self.makers[symbol], self.unused[symbol] = member, last_day
            case public.ContractUsed(symbol):
                del self.unused[symbol]
            case SessionStatus():
                self.sessions[event.hours] = event
            case public.Indicated(command, number):
                self.last_number = max(self.last_number, number)
                self.indications.pop(joined(command.session, command.earlier_id), None)
                if command.change is not public.Change.CANCEL:
                    self.indications[joined(command.session, command.request_id)] = event
            case rules.RuleSet(rule) | rules.DeltaTripped(rule):
                self.rules[rule.key] = rule
                self._forget_about(rule.key)
            case rules.RuleRemoved(key):
                del self.rules[key]
                self._forget_about(key)
            case rules.FillCounted(key, fill, since_ns):
                recent = (each for each in self.fills.get(key, ()) if each.at_ns >= since_ns)
                self.fills[key] = [*recent, fill]
            case negotiations.BlockChanged(block):
                self.last_number = max(self.last_number, block.id)
                self.blocks[block.id] = block
                if block.stage not in _PENDING:
                    del self.blocks[block.id]
            case negotiations.RfqChanged(rfq):
                self.last_number = max(self.last_number, rfq.id)
                self.rfqs[rfq.id] = rfq
                if not rfq.open:
                    del self.rfqs[rfq.id]

    def move_position(self, move: PositionMoved) -> None:
        positions = self.xrolling if move.xrolling else self.intraday
        key = joined(move.member, move.holder, move.subject)
        positions[key] = positions.get(key, 0) + move.quantity

    def _forget_about(self, rule_key: str) -> None:
        self.fills.pop(rule_key, None)
        self._filters.clear()
        self._protections.clear()

    def forget_contract(self, symbol: str) -> None:
        self.makers.pop(symbol, None)
        self.unused.pop(symbol, None)

    def forget_day(self) -> None:
        self.indications.clear()
        self.intraday.clear()


def joined(*names: str) -> str:
    return "\x01".join(names)
