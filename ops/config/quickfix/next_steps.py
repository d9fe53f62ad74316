"""What `simvenue init --from` prints."""

import re
import shlex
import textwrap
from collections.abc import Iterator
from pathlib import Path

from simvenue.ops.config.quickfix.plan import Plan
from simvenue.ops.config.quickfix.session import LOOPBACK, ClientSession
from simvenue.ops.config.writing import printable

_WIDTH = 100
_SPELT_OTHERWISE = re.compile(r"[^\w.-]")  # in a file's name, by some engines


def next_steps(plan: Plan, source: Path, config: Path) -> Iterator[str]:
    """Paragraphs."""
    yield "\n  ".join([f"Wrote {config}, with these sessions:", *_sessions(plan)])
    if notes := [_wrapped(each, "  ", "    ") for each in plan.notes]:
        yield "\n".join([f"Notes on {source}:", *notes])
    if plan.needs_changes:
        yield f"Do not start the client until each of its hosts is {plan.host}."
    over_tls = [name for name, each in plan.sessions.items() if each.uses_tls]
    run = ["simvenue", "run", "--config", str(config)]
    run += ["--tls-cert", "venue.crt", "--tls-key", "venue.key"] * bool(over_tls)
    yield f"Start the venue, and then your client:\n  {shlex.join(run)}"
    if over_tls:
        yield from _tls(plan, over_tls)
    yield from _drill(plan, config)


def _sessions(plan: Plan) -> Iterator[str]:
    for name, each in plan.sessions.items():
        logon = f"{each.begin_string} from {each.sender} to {each.target}"
        yield f"{name}: {logon}, on port {plan.port_of(each)} of {plan.host}"


def _tls(plan: Plan, names: list[str]) -> Iterator[str]:
    text = "The client uses TLS. Make a certificate first, and have the client trust it:"
    yield (
        f"{text}\n  openssl req -x509 -newkey rsa:2048 -noenc -days 365 -subj /CN=localhost \\\n"
        f"    -addext subjectAltName=DNS:localhost,IP:{plan.host} -out venue.crt -keyout venue.key"
    )
    if plain := [each for each in plan.sessions if each not in names]:
        yield _wrapped(f"Every port then takes only TLS, so turn it on for {', '.join(plain)} too.")


def _drill(plan: Plan, config: Path) -> Iterator[str]:
    name, session = next(iter(plan.sessions.items()))
    words = ["simvenue", "drill", "--config", str(config), "--session", name]
    words += ["--port", str(plan.port_of(session))]
    stores = dict.fromkeys(e for each in plan.sessions.values() for e in _store_files(each))
    before = f" --before {_quoted('rm -f ' + ' '.join(stores))}" * bool(stores)
    yield (
        "Or find its recovery bugs. Run this in the folder that the client starts in:\n"
        f"  {printable(shlex.join(words) + before)} -- YOUR-CLIENT"
    )
    remarks = []
    if stores:
        remarks.append(
            "Each run has a new venue, so --before deletes the client's sequence numbers and stored"
            " messages. Never do that to a store that it uses with a real venue."
        )
    if not all(map(_store_files, plan.sessions.values())):
        remarks.append("If the client keeps its numbers elsewhere, have --before clear them.")
    if any(each.uses_tls for each in plan.sessions.values()):
        remarks.append("A drill has no TLS, so turn that off in the client.")
    if plan.host != LOOPBACK:
        remarks.append(f"A drill listens on {LOOPBACK}, so give the client that host.")
    yield _wrapped(" ".join(remarks))


def _store_files(session: ClientSession) -> list[str]:
    """Patterns for a shell. C++ leaves the sub and location ids out of a file's name."""
    store = session.section.get("FileStorePath")
    if not store or store.is_variable:
        return []
    folder = store.value.replace("\\", "/").rstrip("/")
    folder = shlex.quote(f"./{folder}" if folder.startswith("-") else folder)
    short = [session.sender, session.target]
    in_full = [
        "_".join([comp_id, *(each for key, each in session.routing.items() if side in key)])
        for side, comp_id in zip(("sender", "target"), short, strict=True)
    ]
    qualifier = filter(None, [session.section.value("SessionQualifier")])
    ending = "".join(f"-{each}" for each in qualifier)
    names = ("-".join([session.begin_string, *ids]) + ending for ids in (short, in_full))
    return [f"{folder}/{_SPELT_OTHERWISE.sub('?', each)}.*" for each in names]


def _quoted(command: str) -> str:
    """More readably than shlex does, if it has quotes of its own."""
    return shlex.quote(command) if re.search(r'["$`\\!]', command) else f'"{command}"'


def _wrapped(text: str, first: str = "", later: str = "") -> str:
    return textwrap.fill(
        text, _WIDTH, initial_indent=first, subsequent_indent=later, break_on_hyphens=False
    )
