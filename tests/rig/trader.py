"""The same client for MEFF's FIX. QuickFIX judges it with the exported dictionaries."""

import quickfix

from tests.rig.member import Member, dictionary

PASSWORD, FUTURE = "test.meff", "FTEST"
MEFF = "meff.max_rate = 0\nstore.snapshot_every_events = 10\n"
_SESSION_TYPES = set("012345A")


class Trader(Member):
    def __init__(self, port, user, market, dictionaries):
        super().__init__(port, user, judge=dictionaries, begin="FIXT.1.1")
        self.addresses = f"49={user[:4]}|50={user[4:]}|56={market}"

    def validate(self, message):
        transport, rules = (dictionary(self.judge / n) for n in ("MEFF-FIXT.xml", "MEFF.xml"))
        rules = transport if message[35] in _SESSION_TYPES else rules
        parsed = quickfix.Message(message.raw.decode(), transport, rules, True)
        quickfix.DataDictionary.validate(parsed, transport, rules)

    def send_logon(self, more="", heartbeat_s=60, password=PASSWORD):
        body = f"98=0|108={heartbeat_s}|1137=9|553={self.name}|554={password}"
        self.send("A", body + f"|{more}" * bool(more))

    def log_on(self, more="", heartbeat_s=60, password=PASSWORD):
        self.send_logon(more, heartbeat_s, password)
        return self.expect("35=A")

    def order_body(self, *terms, symbol=FUTURE, **options):
        return super().order_body(*terms, symbol=symbol, **options).replace("|21=1", "")

    def expect_quiet(self):
        """Nothing comes before the answer to a request that has been to the unit and back."""
        self.send("H", f"11=no such order|55={FUTURE}|54=1")
        self.expect("35=8|150=I|39=8")
