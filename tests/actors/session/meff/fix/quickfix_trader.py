"""A QuickFIX initiator on both of a trader's ports, with all of its validation on.

A line in is `PORT TYPE FIELDS`, `PORT skip` (one of our numbers) or `PORT forget` (one of the
venue's). A line out is `PORT received MESSAGE`, `PORT refused MESSAGE` or `PORT logon`.
"""

import os
import sys
from pathlib import Path

import quickfix as fix

SETTINGS = """
[DEFAULT]
ConnectionType=initiator
StartTime=00:00:00
EndTime=00:00:00
HeartBtInt=60
BeginString=FIXT.1.1
DefaultApplVerID=FIX.5.0SP2
SenderCompID=T123
TargetCompID=M3
SocketConnectHost=127.0.0.1
SocketNodelay=Y
UseDataDictionary=Y
TransportDataDictionary={transport}
AppDataDictionary={application}
ValidateLengthAndChecksum=Y
ValidateFieldsOutOfOrder=Y
ValidateFieldsHaveValues=Y
ValidateUserDefinedFields=Y
AllowUnknownMsgFields=N
"""
SESSION = "[SESSION]\nSessionQualifier={}\nSocketConnectPort={}\n"


def show(session, label, message=""):
    sys.stdout.write(f"{session.getSessionQualifier()} {label} {message}\n")
    sys.stdout.flush()


class Trader(fix.Application):
    def onCreate(self, session):
        pass

    def onLogon(self, session):
        show(session, "logon")

    def onLogout(self, session):
        pass

    def fromApp(self, message, session):
        show(session, "received", message)

    def fromAdmin(self, message, session):
        show(session, "received", message)

    def toApp(self, message, session):
        message.getHeader().setField(50, "351")

    def toAdmin(self, message, session):
        message.getHeader().setField(50, "351")
        kind = message.getHeader().getField(35)
        if kind == fix.MsgType_Logon:
            for tag, value in {553: "T123351", 554: "test.meff", 1180: "-", 1181: "0"}.items():
                message.setField(tag, value)
        elif kind == fix.MsgType_Reject:
            show(session, "refused", message)


def obey(dictionaries, port, kind, fields=""):
    name = fix.SessionID("FIXT.1.1", "T123", "M3", port)
    session = fix.Session.lookupSession(name)
    if kind == "skip":
        session.setNextSenderMsgSeqNum(session.getExpectedSenderNum() + 1)
    elif kind == "forget":
        session.setNextTargetMsgSeqNum(2)
    else:
        text = f"8=FIXT.1.1|9=0|35={kind}|{fields}{'|' * bool(fields)}10=000|".replace("|", "\x01")
        fix.Session.sendToTarget(fix.Message(text, *dictionaries, False), name)


def main(path, transport, application, *ports):
    sessions = map(SESSION.format, ("trading", "data"), ports)
    head = SETTINGS.format(transport=transport, application=application)
    Path(path).write_text(head + "".join(sessions))
    trader, store, settings = Trader(), fix.MemoryStoreFactory(), fix.SessionSettings(path)
    initiator = fix.SocketInitiator(trader, store, settings)
    initiator.start()
    dictionaries = fix.DataDictionary(transport), fix.DataDictionary(application)
    for line in sys.stdin:
        obey(dictionaries, *line.rstrip("\n").split(" ", 2))
    os._exit(0)  # the bindings can crash while they are torn down


if __name__ == "__main__":
    main(*sys.argv[1:])
