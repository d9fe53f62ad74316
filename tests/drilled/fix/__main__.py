"""A FIX member for the drill to start: python -m tests.drilled.fix [--bug NAME] [--seed N]"""

import argparse
import os
import signal
import sys
from pathlib import Path

from .bugs import BUGS
from .choices import CHOICES, choose
from .member import Member

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--bug", choices=BUGS, metavar="NAME")
parser.add_argument("--seed", type=int, help="draws each of the choices below that is not given")
for name, values in CHOICES.items():
    parser.add_argument(f"--{name.replace('_', '-')}", choices=list(dict.fromkeys(values)))
options = vars(parser.parse_args())
given = {name: options[name] for name in CHOICES if options[name]}
bug = BUGS.get(options["bug"])
member = Member(
    choose(options["seed"], **(bug.choices if bug else {}) | given),
    (os.environ["SIMVENUE_HOST"], int(os.environ["SIMVENUE_PORT"])),
    Path(os.environ["SIMVENUE_WORK"]),
    Path(os.environ["SIMVENUE_BOOK"]),
    faulty=[bug.part, *getattr(bug.part, "along_with", ())] if bug else [],
)
signal.signal(signal.SIGTERM, member.stop)
sys.stdout.reconfigure(line_buffering=True)
print(vars(member.choices))
member.run()
