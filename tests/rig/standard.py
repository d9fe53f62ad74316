"""A member of the standard FIX gateway. QuickFIX's stock dictionaries judge all that it gets."""

import sys

from tests.rig.member import Member
from tests.rig.validator import validate

FIX42, FIX44, FIXT = VERSIONS = ("FIX.4.2", "FIX.4.4", "FIXT.1.1")
_STOCK = f"{sys.prefix}/share/quickfix"
STOCK = {FIX42: f"{_STOCK}/FIX42.xml", FIX44: f"{_STOCK}/FIX44.xml", FIXT: f"{_STOCK}/FIX50SP2.xml"}
STOCK_TRANSPORT = f"{_STOCK}/FIXT11.xml"


class StandardMember(Member):
    """Connected, and not logged on. `dictionary` judges in the place of the stock one."""

    def __init__(self, venue, name="CLIENT1", begin=FIX44, *, target="SIMVENUE", dictionary=None):
        [port] = venue.endpoints["fix"]
        super().__init__(port, name, begin=begin, judge=dictionary or STOCK.get(begin))
        self.addresses = f"49={name}|56={target}"
        venue._members.append(self)

    def log_on(self, more="", heartbeat_s=60):
        more = "|".join(filter(None, [more, "1137=9" * (self.begin == FIXT)]))
        return super().log_on(more, heartbeat_s)

    def validate(self, message):
        if self.begin != FIXT:
            validate(message.raw, self.judge)
        else:
            admin = message[35] in "0 1 2 3 4 5 A".split()  # noqa: SIM905
            validate(message.raw, STOCK_TRANSPORT if admin else self.judge, STOCK_TRANSPORT)


def standard_member(venue, name="CLIENT1", begin=FIX44, **options):
    """Logged on with new numbers, so that tests can share a venue."""
    venue.wait_logged_off(name)
    member = StandardMember(venue, name, begin, **options)
    member.log_on("141=Y")
    return member
