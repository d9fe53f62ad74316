"""`simvenue chaos`."""

import tempfile
from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from simvenue.ops.errors import UserError

_COUNTED = (
    *("orders", "declarations", "rfqs", "trades"),
    *("actor kills", "process kills", "hang-ups", "link faults", "rolls"),
)


def chaos(
    seed: Annotated[int, typer.Option(min=0, help="The first run's. Each next run adds 1.")] = 1,
    runs: Annotated[int, typer.Option(min=1)] = 1,
    faults: Annotated[int, typer.Option(min=0, max=5000, help="In each run.")] = 60,
    live: Annotated[
        bool, typer.Option("--live", help="Use a real process and sockets, not a simulation.")
    ] = False,
    keep: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Leave each run's data folder in DIR/SEED.")
    ] = None,
) -> None:
    """Trade on a venue of its own while breaking it at random, and check every invariant."""
    from simvenue.ops.chaos import names
    from simvenue.ops.chaos.live import run_live
    from simvenue.ops.chaos.simulation.world import simulate
    from simvenue.ops.config import load_config

    with tempfile.TemporaryDirectory(prefix="simvenue-chaos-") as scratch:
        venue = load_config(names.write_config(Path(scratch))).venue
    totals, failed = Counter[str](), []
    for each in range(seed, seed + runs):
        with tempfile.TemporaryDirectory(prefix="simvenue-chaos-") as scratch:
            folder = _new_folder(keep / str(each)) if keep else Path(scratch)
            outcome = (run_live if live else simulate)(venue, folder, each, faults)
        totals += outcome.counts
        if outcome.invariant is None:
            journal = f"; journal {outcome.journal}" * (not live)
            print(f"seed {each} held: {_words(outcome.counts)}{journal}", flush=True)
            continue
        failed.append(each)
        print(f"seed {each} BROKE: {outcome.invariant}\n  {outcome.text}\n")
        print(*outcome.events, sep="\n")
        again = f"--seed {each} --faults {faults}" + " --live" * live
        print(f"\nTo repeat it: simvenue chaos {again} --keep DIR\n", flush=True)
    if runs > 1:
        print(f"{runs - len(failed)} of {runs} runs held: {_words(totals)}")
    if failed:
        raise UserError(f"an invariant broke with seed {', '.join(map(str, failed))}")


def _new_folder(path: Path) -> Path:
    try:
        path.mkdir(parents=True)
    except OSError as error:
        raise UserError(f"cannot make {path}: {error.strerror}") from None
    return path


def _words(counts: Counter[str]) -> str:
    return ", ".join(f"{counts[name]:,} {name}" for name in _COUNTED)
