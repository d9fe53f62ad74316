"""Plays the conversations of script.py with the standard gateway, in any version.

A value written `a~b` is `a` in FIX 4.2 and `b` from 4.4 on, and `a~b~c` has `c` for FIX 5.0.
"""

import re
from uuid import uuid4

from tests.rig import script
from tests.rig.member import XT1, XT2
from tests.rig.standard import VERSIONS, StandardMember


class Client(StandardMember):
    def __init__(self, venue, name, begin, **options):
        """Logged on with new numbers."""
        venue.wait_logged_off(name)
        super().__init__(venue, name, begin, **options)
        self.venue = venue
        self.log_on("141=Y")

    def play(self, text):
        def pick(match):
            values = match[0].split("~")
            return values[min(VERSIONS.index(self.begin), len(values) - 1)]

        script.play(self.venue, self, re.sub(r"[\w.]*(?:~[\w.]*)+", pick, text))

    def rest_of_reports(self):
        """All that comes before the answers to requests that have been to the units and back."""
        found = []
        for symbol in (XT1, XT2):
            self.send("F", f"11={uuid4()}|41=no such order|55={symbol}|54=1")
            while (message := self.receive()).get(41) != "no such order":
                found.append(message)
        return found

    def expect_quiet(self):
        assert self.rest_of_reports() == []

    def leave(self):
        """The next test finds no order, no used id and no report waiting."""
        self.venue.post("orders/cancel")
        self.venue.post("clock/roll")
        self.rest_of_reports()
        self.close()
