"""The clients that the proof drills. A member in another protocol adds to both lists."""

import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from .exchange.bugs import BUGS as EXCHANGE_BUGS
from .exchange.sessions import SESSIONS
from .fix.bugs import BUGS as FIX_BUGS
from .fix.choices import choose
from .optiq.bugs import BUGS as OPTIQ_BUGS
from .planted import Bug

REPOSITORY = Path(__file__).parents[2]  # where the commands run


@dataclass(frozen=True)
class Client:
    session: str
    command: tuple[str, ...]
    flags: tuple[str, ...] = ()  # for the drill, such as a config


def fix_member(*arguments, session):
    # -S leaves only the standard library on the path.
    return Client(session, (sys.executable, "-S", "-m", "tests.drilled.fix", *arguments))


def planted_fix():
    for name, bug in FIX_BUGS.items():
        yield bug, fix_member("--bug", name, session=choose(**bug.choices).session)


def correct_fix(seed):
    return fix_member("--seed", str(seed), session=choose(seed).session)


def quickfix(seed):
    version = ("4.2", "4.4", "5.0")[seed // 5 % 3]  # five seeds in a row have every fault
    command = (sys.executable, "examples/trader.py", "--fixed", "--version", version)
    return Client("CLIENT1", command)


def quickfix_at_ccg(_seed):
    flags = ("--fixed", "--version", "4.2", "--name", "FIRM1", "--target", "CCG")
    return Client("FIRM1", (sys.executable, "examples/trader.py", *flags))


def exchange_member(protocol, *arguments):
    command = (sys.executable, "-m", "tests.drilled.exchange", protocol, *arguments)
    return Client(SESSIONS[protocol].SESSION, command)


def planted_exchange():
    for name, bug in EXCHANGE_BUGS.items():
        protocol = next(each for each, kind in SESSIONS.items() if issubclass(bug.part, kind))
        yield bug, exchange_member(protocol, "--bug", name)


def correct_exchange(protocol, seed):
    return exchange_member(protocol, "--seed", str(seed))


def optiq_member(*arguments):
    command = (sys.executable, "-S", "-m", "tests.drilled.optiq", *arguments)
    return Client("OPTIQ101.1", command, ("--config", "tests/drilled/optiq/simvenue.toml"))


PLANTED: dict[str, tuple[Bug, Client]] = {bug.name: (bug, client) for bug, client in planted_fix()}
CORRECT = {"member": correct_fix, "quickfix": quickfix}  # each gives the client for a seed
PLANTED |= {bug.name: (bug, client) for bug, client in planted_exchange()}
CORRECT |= {"ccg": quickfix_at_ccg} | {each: partial(correct_exchange, each) for each in SESSIONS}
PLANTED |= {name: (bug, optiq_member("--bug", name)) for name, bug in OPTIQ_BUGS.items()}
CORRECT |= {"optiq": lambda seed: optiq_member("--seed", str(seed))}
