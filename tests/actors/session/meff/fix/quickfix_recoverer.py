"""A stock QuickFIX initiator that keeps its numbers, and connects again whenever it is cut off.

A line in names what its later Logons carry: any of `1181` and `789`. A line out is `ready` for
that, `logon`, or a message that its application was given.
"""

import os
import select
import sys
from pathlib import Path

import quickfix as fix
from quickfix_trader import SETTINGS

SESSION = "ReconnectInterval=0\nResetOnLogon=N\n[SESSION]\nSocketConnectPort={}\n"


class Trader(fix.Application):
    def __init__(self):
        super().__init__()
        self.tags, self.point = [], {}

    def onCreate(self, session):
        pass

    def onLogon(self, session):
        print("logon", flush=True)

    def onLogout(self, session):
        pass

    def toApp(self, message, session):
        pass

    def fromAdmin(self, message, session):
        pass

    def toAdmin(self, message, session):
        if message.getHeader().getField(35) != fix.MsgType_Logon:
            return
        given = {553: "T123351", 554: "test.meff", 29001: "N"}
        if "1181" in self.tags:
            given |= self.point
        if "789" in self.tags:
            given[789] = str(fix.Session.lookupSession(session).getExpectedTargetNum())
        for tag, value in given.items():
            message.setField(tag, value)

    def fromApp(self, message, session):
        if message.isSetField(1181):
            self.point = {tag: message.getField(tag) for tag in (1180, 1181)}
        print(message, flush=True)


def main(path, transport, application, port):
    head = SETTINGS.format(transport=transport, application=application)
    Path(path).write_text(head + SESSION.format(port))
    trader, store, settings = Trader(), fix.MemoryStoreFactory(), fix.SessionSettings(path)
    initiator = fix.SocketInitiator(trader, store, settings)
    while initiator.poll():
        if select.select([sys.stdin], [], [], 0.002)[0]:
            if not (line := sys.stdin.readline()):
                break
            trader.tags = line.split()
            print("ready", flush=True)
    os._exit(0)  # the bindings can crash while they are torn down


if __name__ == "__main__":
    main(*sys.argv[1:])
