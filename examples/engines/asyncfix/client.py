"""A client on asyncfix, with its SQLite journal and its own reconnection."""

import asyncio
import logging

from asyncfix import AsyncFIXClient, ConnectionState, FIXMessage, FMsg, FTag, Journaler
from asyncfix.protocol import FIXProtocol44
from strategy import HEARTBEAT_S, HOST, PORT, WORK, Strategy


class Client(AsyncFIXClient):
    def __init__(self, strategy):
        journal = Journaler(str(WORK / "journal.sqlite"))
        super().__init__(FIXProtocol44(), "CLIENT1", "SIMVENUE", journal, HOST, PORT, HEARTBEAT_S)
        self.strategy = strategy

    async def on_connect(self):
        await self.send(FMsg.LOGON, {FTag.EncryptMethod: 0, FTag.HeartBtInt: HEARTBEAT_S})

    async def on_message(self, msg):
        self.strategy.receive(msg.tags.items())

    async def send(self, kind, fields):
        await self.send_msg(FIXMessage(kind, fields))

    def is_ready(self):
        return self.connection_state == ConnectionState.ACTIVE


async def main():
    client = Client(Strategy())
    await client.connect()
    await client.strategy.trade(client.is_ready, client.send)


logging.basicConfig(level=logging.INFO, format="%(asctime)s %(message)s")
asyncio.run(main())
