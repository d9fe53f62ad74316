"""`simvenue chaos`."""

import sys
import time
from collections import Counter
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from simvenue.ops.errors import UserError

if TYPE_CHECKING:
    from simvenue.ops.chaos.plan import Plan
    from simvenue.ops.chaos.run import Outcome

_COUNTED = (
    *("orders", "declarations", "rfqs", "trades"),
    *("actor kills", "process kills", "hang-ups", "link faults", "rolls"),
)
_USUAL_FAULTS = 60
_PROGRESS_EVERY = 100  # runs


def chaos(
    seed: Annotated[int, typer.Option(min=0, help="The first run's. Each next run adds 1.")] = 1,
    runs: Annotated[int, typer.Option(min=1)] = 1,
    faults: Annotated[int, typer.Option(min=0, max=5000, help="In each run.")] = _USUAL_FAULTS,
    live: Annotated[
        bool, typer.Option("--live", help="Use a real process and sockets, not a simulation.")
    ] = False,
    keep: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Leave each run's data folder in DIR/SEED.")
    ] = None,
    jobs: Annotated[int, typer.Option(min=1, max=256, help="Runs at a time.")] = 1,
    without: Annotated[
        str, typer.Option(metavar="FEATURES", help="Leave these out, such as meff,stops.")
    ] = "",
    rounds: Annotated[
        str, typer.Option(metavar="NUMBERS", help="Play only these faults' rounds, such as 3,17.")
    ] = "",
    shrink: Annotated[
        bool, typer.Option("--shrink", help="Cut a failing seed down to what it needs.")
    ] = False,
    paths: Annotated[
        bool, typer.Option("--paths", help="Print how many runs reached each rare path.")
    ] = False,
) -> None:
    """Trade on a venue of its own while breaking it at random, and check every invariant."""
    from simvenue.ops.chaos.batch import run_all
    from simvenue.ops.chaos.paths import LONG_BATCH, PATHS
    from simvenue.ops.chaos.plan import draw_plan

    if shrink and live:
        raise UserError("--shrink needs a run that repeats, and so does not go with --live")
    choices = faults, _features(without), _rounds(rounds, faults)
    plans = (draw_plan(each, *choices) for each in range(seed, seed + runs))
    totals, reached, failed = Counter[str](), Counter[str](), []
    began_s = time.monotonic()
    for outcome in run_all(plans, min(jobs, runs), live=live, keep=keep):
        totals += outcome.counts
        reached.update((+outcome.counts).keys())
        if outcome.invariant is None:
            journal = f"; journal {outcome.journal}" * (not live)
            print(f"seed {outcome.seed} held: {_words(outcome.counts)}{journal}", flush=True)
        else:
            failed.append(outcome.seed)
            _show_failure(draw_plan(outcome.seed, *choices), outcome, faults, live, shrink)
        if (done := outcome.seed - seed + 1) % _PROGRESS_EVERY == 0 and done < runs:
            _show_progress(done, runs, len(failed), time.monotonic() - began_s)
    if paths:
        print(*(f"{reached[each]:7,} {each}" for each in PATHS), sep="\n")
    if runs > 1:
        print(f"{runs - len(failed)} of {runs} runs held: {_words(totals)}")
    if failed:
        raise UserError(f"an invariant broke with seed {', '.join(map(str, failed))}")
    is_whole = not (live or without or rounds) and faults >= _USUAL_FAULTS and runs >= LONG_BATCH
    if is_whole and (missed := [each for each in PATHS if not reached[each]]):
        raise UserError(f"no run reached these paths: {'; '.join(missed)}")


def _show_progress(done: int, runs: int, failed: int, taken_s: float) -> None:
    left = timedelta(seconds=round(taken_s / done * (runs - done)))
    print(f"{done:,} of {runs:,} runs are done, {failed} broke, {left} to go", file=sys.stderr)


def _show_failure(plan: "Plan", outcome: "Outcome", faults: int, live: bool, shrink: bool) -> None:
    from simvenue.ops.chaos.batch import run_one
    from simvenue.ops.chaos.shrink import Shrinker

    if shrink:
        shrinker = Shrinker(plan, outcome, run_one)
        shrinker.shrink()
        plan, outcome = shrinker.plan, shrinker.outcome
    print(f"seed {plan.seed} BROKE: {outcome.invariant}\n  {outcome.text}\n")
    print(*outcome.events, sep="\n")
    again = f"--seed {plan.seed} --faults {faults}" + " --live" * live
    again += f" --rounds {','.join(map(str, plan.rounds))}" * (len(plan.rounds) < faults)
    again += f" --without {','.join(sorted(plan.without))}" * bool(plan.without)
    print(f"\nIts features: {', '.join(filter(plan.has, plan.drawn_rates)) or 'none'}")
    print(f"To repeat it: simvenue chaos {again} --keep DIR\n", flush=True)


def _features(text: str) -> list[str]:
    from simvenue.ops.chaos.plan import features

    named = text.split(",") if text else []
    if unknown := [each for each in named if each not in features()]:
        known = ", ".join(features())
        raise UserError(f"--without: there is no feature {unknown[0]!r}; there are {known}")
    return named


def _rounds(text: str, faults: int) -> set[int]:
    named, known = text.split(",") if text else [], set(map(str, range(1, faults + 1)))
    if unknown := [each for each in named if each not in known]:
        raise UserError(f"--rounds: {unknown[0]!r} is not a number from 1 to {faults}")
    return set(map(int, named))


def _words(counts: Counter[str]) -> str:
    return ", ".join(f"{counts[name]:,} {name}" for name in _COUNTED)
