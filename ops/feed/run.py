"""A feed from start to end, as the terminal shows it."""

import signal
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from shlex import quote

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress

from simvenue.ops.errors import UserError
from simvenue.ops.feed.check import Target, check_fit, check_open, read
from simvenue.ops.feed.player import Player
from simvenue.ops.feed.steps import Event, Script
from simvenue.ops.launch.client import ApiClient

_INTERRUPTED = 130


def run_feed(
    api: ApiClient,
    path: Path,
    symbol: str,
    speed: float,
    *,
    clear: bool,
    check_only: bool,
    level: int | None = None,
) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):  # a script's background job has SIGINT ignored
        signal.signal(number, signal.default_int_handler)
    target = Target.of(api.get("feed", symbol))
    script = read(path, target, level)
    if not check_only:
        check_open(target, script)
    try:
        with _bar("Checking", None) as advance:
            total = check_fit(path, _counted(script, advance), target)
    except KeyboardInterrupt:
        print("simvenue: interrupted while checking; nothing was sent", file=sys.stderr)
        sys.exit(_INTERRUPTED)
    notes = script.notes()
    if check_only:
        fit = f"{total} events fit {symbol}. Nothing was sent."
        print(fit, *_counts(script), *notes, sep="\n")
        return
    while notes and sys.stdout.isatty():  # whoever watches can stop a feed that is misread
        print(notes.pop(0))
    if clear:
        api.post("feed", symbol, steps=[{"do": "clear"}])
    elif target.has_orders:
        note = "will trade with the file's; --clear cancels those of earlier feeds"
        print(f"The orders already in {symbol} {note}.")
    began_s = time.monotonic()
    player = _play(api, read(path, target, level), target, speed, total)
    took_s = time.monotonic() - began_s
    print(f"Played {total} events into {symbol} in {took_s:.1f} s, {total / took_s:.0f} a second.")
    script.counts["changes to orders that had already traded or ended"] = player.overtaken
    script.counts[f"refused by the venue, the first at {player.first_refusal}"] = player.refused
    print(*_counts(script), *notes, sep="\n")
    if player.halted:
        print(f"The file ends in a halt; to lift it: simvenue ctl resume --symbol {quote(symbol)}")
    if player.refused:
        sys.exit(1)


def _play(api: ApiClient, script: Script, target: Target, speed: float, total: int) -> Player:
    def stopped() -> str:
        left = "its orders stay in the book" + (", which is halted" if player.halted else "")
        return f"after {player.played} of {total} events, at line {player.line}; {left}"

    with api.kept_alive(), _bar("Playing", total) as advance:
        player = Player(api, target.symbol, advance, target.scale)
        try:
            player.play(script, speed)
        except UserError as error:
            raise UserError(f"{error}; the feed stopped {stopped()}") from None
        except KeyboardInterrupt:
            print(f"simvenue: interrupted {stopped()}", file=sys.stderr)
            sys.exit(_INTERRUPTED)
    return player


def _counts(script: Script) -> list[str]:
    return [f"{count:>10}  {noun}" for noun, count in script.counts.items() if count]


def _counted(events: Iterable[Event], advance: Callable[[int], None]) -> Iterator[Event]:
    for count, event in enumerate(events):
        if not count % 1000:
            advance(count)
        yield event


@contextmanager
def _bar(title: str, total: int | None) -> Iterator[Callable[[int], None]]:
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    hidden = not sys.stderr.isatty()
    console = Console(stderr=True, quiet=hidden)
    with Progress(*columns, console=console, transient=True, disable=hidden) as bar:
        task = bar.add_task(title, total=total)
        yield lambda done: bar.update(task, completed=done)
