"""`simvenue drill`."""

import signal
import tempfile
from datetime import datetime
from pathlib import Path
from typing import Annotated

import typer

from simvenue.ops.cli.failure import tell
from simvenue.ops.errors import UserError
from simvenue.store.errors import StoreError

_DRILLS = Path("simvenue-drills")
_RUNS = 5
_NOT_JUDGED = 2

File = Annotated[Path | None, typer.Option(metavar="FILE", help="A config; see `simvenue init`.")]


def _written(name: str, what: str) -> typer.models.OptionInfo:
    return typer.Option(name, metavar="FILE", help=f"Also write {what} here.")  # type: ignore[no-any-return]


def drill(
    command: Annotated[list[str], typer.Argument(help="After --, what starts your client.")],
    session: Annotated[str, typer.Option(metavar="NAME", help="The session that it logs on to.")],
    config: File = None,
    seed: Annotated[int, typer.Option(min=0, help="The first run's. Each next run adds 1.")] = 1,
    runs: Annotated[
        int | None, typer.Option(min=1, max=10_000, help="Five, or one of a scenario.")
    ] = None,
    jobs: Annotated[int, typer.Option(min=1, max=64, help="Runs at the same time.")] = 1,
    scenario: Annotated[
        str | None, typer.Option(metavar="FILE", help="Play this, and no faults of its own.")
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="For a client that has a fixed port.")
    ] = None,
    before: Annotated[
        str, typer.Option(metavar="COMMAND", help="A shell runs it before each run.")
    ] = "",
    patience: Annotated[
        str, typer.Option(metavar="TIME", help="How long a logon or a reconnection may take.")
    ] = "65s",
    shrink: Annotated[
        str | None, typer.Option(metavar="TIME", help="How long to look for shorter scenarios.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help=f"A new folder for the results, if not in {_DRILLS}/."),
    ] = None,
    json: Annotated[Path | None, _written("--json", "the JSON")] = None,
    junit: Annotated[Path | None, _written("--junit", "the JUnit report")] = None,
    html: Annotated[Path | None, _written("--html", "the HTML report")] = None,
) -> None:
    """Start your client on a venue of its own, break things, and report its recovery bugs.

    The exit status is 0 without a finding, 1 with one, and 2 if it could not judge.
    """
    from simvenue.ops.actions.parameters import seconds_in
    from simvenue.ops.drill import progress, reports
    from simvenue.ops.drill.drill import Drill
    from simvenue.ops.drill.setup import Setup
    from simvenue.ops.drill.summary import summary
    from simvenue.ops.scenarios.reading import read_scenario

    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.default_int_handler)
    copies = {"drill.json": json, "junit.xml": junit, "report.html": html}
    given = {"--session": session, "--config": config, "--port": port, "--before": before}
    options = [str(word) for option in given.items() if option[1] for word in option]
    try:
        if port and jobs > 1:
            raise UserError("runs cannot share a fixed --port, so leave out --jobs")
        for each in filter(None, copies.values()):
            if not each.parent.is_dir() or each.is_dir():
                raise UserError(f"cannot write {each}: it must be a file in a folder that exists")
        file = read_scenario(scenario) if scenario else None
        shrink_s = None if shrink is None else seconds_in(shrink)
        setup = Setup(session, command, config, port, before, seconds_in(patience))
        setup.check()
        folder = _new_folder(out)
        seeds = range(seed, seed + (runs or (1 if file else _RUNS)))
        with progress.shown() as shown:
            report = Drill(setup, folder, shown, jobs).perform(seeds, file, shrink_s)
        reports.write(report, options, folder, copies)
    except (UserError, StoreError) as error:
        tell(error)
        raise typer.Exit(_NOT_JUDGED) from None
    except KeyboardInterrupt:
        tell(UserError("the drill was stopped, and so was all that it had started"))
        raise typer.Exit(_NOT_JUDGED) from None
    print("", *summary(report, options, folder), sep="\n\n")
    raise typer.Exit(report.exit_code)


def _new_folder(out: Path | None) -> Path:
    try:
        (out or _DRILLS).mkdir(parents=True, exist_ok=True)
        if out is None:
            prefix = f"{datetime.now():%Y%m%d-%H%M%S}-"
            out = Path(tempfile.mkdtemp(prefix=prefix, dir=_DRILLS))
        elif any(out.iterdir()):
            raise UserError(f"{out} is not empty: give --out a new folder")
    except OSError as error:
        raise UserError(f"cannot make {out or _DRILLS}: {error.strerror}; see --out") from None
    return out.absolute()
