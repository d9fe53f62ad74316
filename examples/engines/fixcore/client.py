"""A client on fixcore-engine, with its file store and its own reconnection."""

import asyncio
import logging

from fixcore.application import Application
from fixcore.message import Message
from fixcore.session import SessionSettings
from fixcore.transport import SocketInitiator
from strategy import HEARTBEAT_S, HOST, PORT, WORK, Strategy

SETTINGS = f"""
[SESSION]
ConnectionType=initiator
BeginString=FIX.4.4
SenderCompID=CLIENT1
TargetCompID=SIMVENUE
SocketConnectHost={HOST}
SocketConnectPort={PORT}
HeartBtInt={HEARTBEAT_S}
ReconnectInterval=1
FileStorePath={WORK}
FileLogPath={WORK}
UseDataDictionary=Y
DataDictionary=FIX44.xml
"""


class Client(Application):
    def __init__(self, strategy):
        self.strategy = strategy

    def from_app(self, message, session_id):
        self.strategy.receive([*message.header.items(), *message.body.items()])


async def main():
    strategy = Strategy()
    initiator = SocketInitiator(SessionSettings.from_string(SETTINGS), Client(strategy))
    [session] = initiator.sessions.values()

    async def send(kind, fields):
        message = Message()
        message.header.set(35, kind)
        for tag, value in fields.items():
            message[tag] = str(value)
        await session.send_app(message)

    async with initiator:
        await strategy.trade(lambda: session.is_logged_on, send)
        await initiator.logout()


logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
asyncio.run(main())
