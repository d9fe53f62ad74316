"""The standard gateway's Logon, which also settles the version."""

from simvenue.actors.session.fix.logon import LogonRules


class StandardLogon(LogonRules):
    pass
