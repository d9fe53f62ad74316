"""The same client for MEFF's FIX. QuickFIX judges it with the exported dictionaries."""

from itertools import takewhile

from tests.rig.member import Member, Message
from tests.rig.validator import validate

PASSWORD, FUTURE = "test.meff", "FTEST"
MEFF = "meff.max_rate = 0\nstore.snapshot_every_events = 10\n"
_SESSION_TYPES = set("012345A")


class Trader(Member):
    def __init__(self, port, user, market, dictionaries):
        super().__init__(port, user, judge=dictionaries, begin="FIXT.1.1")
        self.addresses = f"49={user[:4]}|50={user[4:]}|56={market}"

    def validate(self, message):
        transport, rules = self.judge / "MEFF-FIXT.xml", self.judge / "MEFF.xml"
        validate(message.raw, transport if message[35] in _SESSION_TYPES else rules, transport)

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

    def drain(self):
        """All that comes before the answer to a request that works on either port."""
        self.send("e", "324=drain|55=no such contract")
        messages = iter(lambda: self.expect(f"8={self.begin}"), None)
        return list(takewhile(lambda each: each.get(379) != "drain", messages))


def entries(message, first_tag):
    """A repeating group's. The last one also has whatever follows the group."""
    parts = message.raw.split(b"\x01%d=" % first_tag)[1:]
    return [Message(b"%d=%b\x01" % (first_tag, part.removesuffix(b"\x01"))) for part in parts]


def parties(message):
    """Their ids, by role."""
    return {int(each[452]): each[448] for each in entries(message, 448)}


def party_fields(ids_by_role):
    named = (f"448={name}|447=D|452={role}" for role, name in ids_by_role.items())
    return "|".join([f"453={len(ids_by_role)}", *named])


def markets(*codes):
    """Config for these alone, with FIX ports only and no Euronext sessions: a faster start."""
    rows = (
        f'{{ code = "{code}", number = 9{n}, fix_ports = [{n}1, {n}2], md_ports = [{n}3, {n}4] }}'
        for n, code in enumerate(codes, 1)
    )
    return f"sessions = []\nmeff.markets = [{', '.join(rows)}]\n"
