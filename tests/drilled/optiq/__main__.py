"""python -m tests.drilled.optiq [--bug NAME] [--seed N]"""

import argparse
import os
import signal
import sys
from pathlib import Path

from .bugs import BUGS
from .session import Session
from .trader import Trader

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--bug", choices=BUGS, metavar="NAME")
parser.add_argument("--seed", type=int, default=1, help="it draws the legal choices")
options = parser.parse_args()
bug = BUGS.get(options.bug)
kind, seed = (bug.part, bug.choices.get("seed", options.seed)) if bug else (Session, options.seed)

address = os.environ["SIMVENUE_HOST"], int(os.environ["SIMVENUE_PORT"])
trader = Trader(kind, address, Path(os.environ["SIMVENUE_WORK"]), seed)
signal.signal(signal.SIGTERM, trader.stop)
sys.stdout.reconfigure(line_buffering=True)
trader.run()
trader.book.write(Path(os.environ["SIMVENUE_BOOK"]))
