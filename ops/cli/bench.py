"""`simvenue bench`."""

import json
from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from simvenue.ops.cli.options import AsJson


def bench(
    orders: Annotated[int, typer.Option(min=2, max=10**7, help="Orders to send.")] = 100_000,
    in_flight: Annotated[
        int, typer.Option(min=1, max=10_000, help="Orders sent and not yet acknowledged.")
    ] = 1000,
    sync: Annotated[bool, typer.Option(help="Sync the journal at every commit.")] = True,
    scratch: Annotated[
        Path, typer.Option(metavar="DIR", help="Where the journal goes, so which disk is measured.")
    ] = Path(),
    as_json: AsJson = False,
    session: Annotated[
        str,
        typer.Option(
            metavar="NAME",
            help="The default config's session to load: FIRM1 is the CCG's, CLIENT1 standard FIX.",
        ),
    ] = "FIRM1",
) -> None:
    """Start a venue, load it over loopback, and print its rate and round trips."""
    from simvenue.ops.bench.subject import CONFIG, usual_load
    from simvenue.ops.launch.scratch import scratch_venue

    config = f"{CONFIG}store.sync = {json.dumps(sync)}"
    with scratch_venue(scratch, config) as folder:
        result = usual_load(folder.endpoints(), orders, in_flight, session)
    print(json.dumps(asdict(result)) if as_json else result.describe())
