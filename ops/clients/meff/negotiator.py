"""A trader on MEFF's FIX that also deals outside the book."""

from collections.abc import Sequence
from typing import Any

from simvenue.actors.session.meff.fix import codes, writing
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.actors.session.meff.fix.writing import code_of
from simvenue.codecs.fix.groups import Entry
from simvenue.codecs.market import Side
from simvenue.ops.clients.meff.fix import MeffFixTrader
from simvenue.ops.clients.meff.fix_line import Pair, group, parties


class MeffFixClient(MeffFixTrader):
    def __init__(self, *given: Any, **options: Any) -> None:
        super().__init__(*given, **options)
        self.negotiations: dict[int, dict[int, str]] = {}  # the last AE or AJ, by the venue's id

    def report_block(
        self, symbol: str, quantity: int, price: str, buyer: str, seller: str, expiry: str = ""
    ) -> None:
        """With an expiry, as YYYYMMDD, it is in a flexible future on that symbol."""
        sides = [((54, n), *parties((m, Role.MEMBER))) for n, m in enumerate((buyer, seller), 1)]
        flexible = ((1244, "Y"), (167, "FUT"), (541, expiry)) if expiry else ()
        head = (571, self.new_id()), (856, 0), (55, symbol), *flexible
        self.send("AE", *head, (32, quantity), (31, price), *group(552, sides))

    def answer_block(self, block: int, answer: str) -> None:
        code = code_of(codes.BLOCK_ANSWERS, answer)
        self.send("AE", (571, self.new_id()), (1003, block), (856, code))

    def request_quote(
        self, symbol: str, side: str, quantity: int, kind: str = "plain", to: Sequence[str] = ()
    ) -> None:
        terms = (55, symbol), (537, code_of(codes.RFQ_KINDS, kind)), _side(side), (38, quantity)
        addressees = parties(*((each, Role.COUNTERPARTY) for each in to))
        self.send("R", (131, self.new_id()), *group(146, [(*terms, *addressees)]))

    def answer_rfq(
        self, rfq: int, answer: str, bid_price: str = "", ask_price: str = "", quantity: int = 0
    ) -> None:
        head = (693, self.new_id()), (117, rfq), (694, code_of(codes.RFQ_ANSWERS, answer))
        self.send("AJ", *head, (132, bid_price), (133, ask_price), (38, quantity or None))

    def report_hedge(self, rfq: int, state: str, quantity: int = 0, price: str = "") -> None:
        """As an xRolling provider."""
        asked, code = self.negotiations[rfq], code_of(codes.HEDGES, state)
        filled = int(asked[14]) + quantity
        left = int(asked[38]) - filled
        status = code if code != "F" else "1" if left else "2"
        head = (37, rfq), (17, self.new_id()), (150, code), (39, status), (55, asked[55])
        self.send(
            "8", *head, (54, asked[54]), (32, quantity), (31, price), (151, left), (14, filled)
        )

    def define_strategy(self, legs: Sequence[dict[str, Any]]) -> None:
        """Each leg has `symbol`, `side` and `ratio`, and the coverage its `price`."""
        given = [
            (
                (600, g["symbol"]),
                (623, g["ratio"]),
                (624, _side(g["side"])[1]),
                (566, g.get("price")),
            )
            for g in legs
        ]
        self.send("c", (320, self.new_id()), (321, 1), *group(555, given))

    def indicate(self, symbol: str, side: str, quantity: int) -> None:
        self.send("6", (23, self.new_id()), (28, "N"), (55, symbol), _side(side), (27, quantity))

    def on_message(self, message: dict[int, str], groups: dict[int, list[Entry]]) -> None:
        if message[35] in ("AE", "AJ"):
            self.negotiations[int(message.get(1003) or message[117])] = message
        super().on_message(message, groups)


def _side(name: str) -> Pair:
    return 54, writing.side(Side(name) if name else None)
