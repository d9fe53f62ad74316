"""The process of stock_client.py. It sends each frame of its input, and prints all that passes."""

import os
import sys

import quickfix as fix


def show(label, message=""):
    sys.stdout.write(f"{label} {message}\n")
    sys.stdout.flush()


class Printer(fix.Application):
    def onCreate(self, session):
        self.session = fix.SessionID()
        self.session.fromString(session.toString())

    def onLogon(self, session):
        show("logon")

    def onLogout(self, session):
        show("logout")

    def fromApp(self, message, session):
        show("received", message)

    def fromAdmin(self, message, session):
        show("admin", message)

    def toApp(self, message, session):
        show("sent", message)

    def toAdmin(self, message, session):
        show("sent", message)


def main():
    printer, sessions = Printer(), [fix.SessionSettings(each) for each in sys.argv[1:]]
    given = sessions[0].get()
    files = fix.FileStoreFactory(given.getString("FileStorePath"))
    keys = ("TransportDataDictionary", "AppDataDictionary", "DataDictionary")
    rules = [fix.DataDictionary(given.getString(key)) for key in keys if given.has(key)]
    # One for each: in a shared one, a session whose socket's number is reused may never reconnect.
    initiators = [fix.SocketInitiator(printer, files, each) for each in sessions]
    for each in initiators:
        each.start()
    for line in sys.stdin:
        message = fix.Message(line.rstrip("\n"), *rules, False)
        addressed = message.getHeader().isSetField(49)
        fix.Session.sendToTarget(message, *([] if addressed else [printer.session]))
    os._exit(0)  # the bindings can crash while they are torn down


if __name__ == "__main__":
    main()
