"""The baseline: an acceptor on QuickFIX that only acknowledges and fills.

It has a file store and validates against the stock dictionary. It keeps no book, and never syncs.
Usage: quickfix_acceptor.py FOLDER PORT. It runs until its standard input closes.
"""

import itertools
import os
import sys
from pathlib import Path

import quickfix as fix

SETTINGS = """
[DEFAULT]
ConnectionType=acceptor
SocketAcceptPort={port}
SocketNodelay=Y
StartTime=00:00:00
EndTime=00:00:00
FileStorePath={folder}
UseDataDictionary=Y
DataDictionary={prefix}/share/quickfix/FIX42.xml

[SESSION]
BeginString=FIX.4.2
SenderCompID=CCG
TargetCompID=FIRM1
"""


class AcksAndFills(fix.Application):
    def __init__(self):
        super().__init__()
        self.ids = itertools.count(1)
        self.resting = None

    def fromApp(self, message, session):
        order = {tag: message.getField(tag) for tag in (11, 55, 54, 38, 44)}
        order[37] = str(next(self.ids))
        self.report(session, order, {150: "0", 39: "0", 151: order[38], 14: "0", 6: "0"})
        if self.resting is None:
            self.resting = order
            return
        for each in (self.resting, order):
            fill = {32: each[38], 31: each[44], 14: each[38], 6: each[44]}
            self.report(session, each, {150: "2", 39: "2", 151: "0", **fill})
        self.resting = None

    def report(self, session, order, fields):
        message = fix.Message()
        message.getHeader().setField(35, "8")
        for tag, value in {17: str(next(self.ids)), 20: "0", **order, **fields}.items():
            message.setField(tag, value)
        fix.Session.sendToTarget(message, session)

    def ignore(self, *_):
        pass

    onCreate = onLogon = onLogout = toAdmin = fromAdmin = toApp = ignore


def main():
    folder, port = sys.argv[1:]
    path = Path(folder, "acceptor.cfg")
    path.write_text(SETTINGS.format(port=port, folder=folder, prefix=sys.prefix))
    settings = fix.SessionSettings(str(path))
    application, store = AcksAndFills(), fix.FileStoreFactory(settings)
    acceptor = fix.SocketAcceptor(application, store, settings)
    acceptor.start()
    print("ready", flush=True)
    sys.stdin.read()
    os._exit(0)  # the bindings can crash while they are torn down


if __name__ == "__main__":
    main()
