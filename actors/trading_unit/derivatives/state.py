"""The part of a unit's state that a derivatives unit has."""

import msgspec
from msgspec import field

from simvenue.codecs.contracts import Hours
from simvenue.codecs.derivatives import negotiations, public, rules
from simvenue.codecs.derivatives.negotiations import Block, BlockStage, Rfq
from simvenue.codecs.derivatives.rules import PositionMoved, QuoteFill, Rule
from simvenue.codecs.value import Event

_PENDING = (BlockStage.AWAITING_PARTY, BlockStage.AWAITING_SUPERVISION)


class Derivatives(msgspec.Struct):
    last_code: int = 0
    last_number: int = 0  # of blocks, requests for quote and indications
    sessions: dict[Hours, public.SessionStatus] = field(default_factory=dict)
    watches: dict[str, dict[str, public.Watch]] = field(default_factory=dict)  # by session and id
    indications: dict[str, public.Indicated] = field(default_factory=dict)
    rules: dict[str, Rule] = field(default_factory=dict)
    fills: dict[str, list[QuoteFill]] = field(default_factory=dict)  # by rule
    intraday: dict[str, int] = field(default_factory=dict)
    xrolling: dict[str, int] = field(default_factory=dict)
    blocks: dict[int, Block] = field(default_factory=dict)  # those pending
    rfqs: dict[int, Rfq] = field(default_factory=dict)  # those open

    def apply(self, event: Event) -> None:
        match event:
            case public.ContractsChanged(listed):
                self.last_code = max([self.last_code, *(each.code for each in listed)])
            case public.SessionStatus():
                self.sessions[event.hours] = event
            case public.Watched(command) if command.updates:
                self.watches.setdefault(command.session, {})[command.request_id] = command
            case public.Unwatched(session, request_id):
                self.watches.get(session, {}).pop(request_id, None)
                if not (request_id and self.watches.get(session)):
                    self.watches.pop(session, None)
            case public.Indicated(command, number):
                self.last_number = max(self.last_number, number)
                self.indications.pop(joined(command.session, command.earlier_id), None)
                if command.change is not public.Change.CANCEL:
                    self.indications[joined(command.session, command.request_id)] = event
            case rules.RuleSet(rule) | rules.DeltaTripped(rule):
                self.rules[rule.key] = rule
                self.fills.pop(rule.key, None)
            case rules.RuleRemoved(key):
                del self.rules[key]
                self.fills.pop(key, None)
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

    def forget_day(self) -> None:
        self.indications.clear()
        self.intraday.clear()


def joined(*names: str) -> str:
    return "\x01".join(names)
