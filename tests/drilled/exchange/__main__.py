"""python -m tests.drilled.exchange PROTOCOL [--bug NAME] [--seed N]"""

import argparse
import json
import os
import signal
import sys
from pathlib import Path

from .bugs import BUGS
from .sessions import SESSIONS
from .trader import Trader

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("protocol", choices=SESSIONS)
parser.add_argument("--bug", choices=BUGS, metavar="NAME")
parser.add_argument("--seed", type=int, default=1, help="one in four trades only as it starts")
options = parser.parse_args()
correct = SESSIONS[options.protocol]
kind = BUGS[options.bug].part if options.bug else correct
if not issubclass(kind, correct):
    parser.error(f"{options.bug} is a bug of another protocol's member")

endpoints = json.loads(Path(os.environ["SIMVENUE_DATA"], "endpoints.json").read_text())
addresses = [(os.environ["SIMVENUE_HOST"], port) for port in endpoints[kind.ENDPOINT]]
trader = Trader(kind, addresses, Path(os.environ["SIMVENUE_WORK"]), options.seed % 4 == 0)
signal.signal(signal.SIGTERM, trader.stop)
sys.stdout.reconfigure(line_buffering=True)
trader.run()
trader.book.write(Path(os.environ["SIMVENUE_BOOK"]))
