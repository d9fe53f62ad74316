"""A client on wtfix. It starts a Redis of its own, which keeps its file in the run's folder.

wtfix does not reconnect: its pipeline stops, and a supervisor is to start another. That is the
loop in `keep_connected`.
"""

import asyncio
import logging
import os
import subprocess

os.environ["WTFIX_SETTINGS_MODULE"] = "settings"  # wtfix reads it as it is imported

from strategy import WORK, Strategy
from wtfix.apps.base import BaseApp
from wtfix.message.message import generic_message_factory
from wtfix.pipeline import BasePipeline

REDIS = "redis-server --port 0 --unixsocket redis.sock --appendonly yes --loglevel warning"

strategy = Strategy()


class Client(BaseApp):
    name = "client"
    running = None  # the instance whose pipeline is logged on

    async def start(self, *args, **kwargs):
        Client.running = self

    async def stop(self, *args, **kwargs):
        Client.running = None

    async def on_receive(self, message):
        strategy.receive((field.tag, field.value) for field in message.fields)
        return message


async def send(kind, fields):
    await Client.running.send(generic_message_factory((35, kind), *fields.items()))


async def keep_connected():
    while True:
        await asyncio.sleep(0.5)
        pipeline = BasePipeline(connection_name="default")
        run = asyncio.create_task(pipeline.start())
        stopped = asyncio.create_task(pipeline.stopped_event.wait())
        await asyncio.wait((run, stopped), return_when=asyncio.FIRST_COMPLETED)
        run.cancel()  # if it stopped before the Logon came, it would wait ten seconds more
        await asyncio.gather(run, pipeline.stop(), stopped, return_exceptions=True)


async def main():
    connection = asyncio.create_task(keep_connected())
    await strategy.trade(lambda: Client.running, send)
    connection.cancel()


logging.basicConfig(format="%(asctime)s %(message)s")
os.chdir(WORK)
with subprocess.Popen(REDIS.split()) as redis:
    asyncio.run(main())
    redis.terminate()
