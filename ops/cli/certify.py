"""`simvenue certify`."""

import shlex
from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

import typer

from simvenue.ops.cli.options import DEFAULT_DATA, Data
from simvenue.ops.errors import UserError

File = Path | None


def certify(
    data: Data = DEFAULT_DATA,
    session: Annotated[str | None, typer.Option(help="The session of your application.")] = None,
    case: Annotated[
        list[str] | None,
        typer.Option(
            "--case",
            "--cycle",
            "--block",
            metavar="ID",
            help="Such as C02.4, C02 ZO or SIM. Default: the usual ones.",
        ),
    ] = None,
    cases: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="Cases of your own, in a .toml or a .py file."),
    ] = None,
    mandatory: Annotated[bool, typer.Option("--mandatory", help="Only mandatory cases.")] = False,
    own: Annotated[
        bool, typer.Option("--self", help="Take simvenue's clients through, on a new venue.")
    ] = False,
    resume: Annotated[
        int | None, typer.Option(metavar="RUN", help="Carry on with what has not passed.")
    ] = None,
    unattended: Annotated[
        bool, typer.Option("--unattended", help="Ask nothing: a script answers through the API.")
    ] = False,
    timeout: Annotated[float | None, typer.Option(help="Seconds for a step. Default: 300.")] = None,
    watch: Annotated[
        float | None, typer.Option(help="Seconds to watch for a retry. Default: 15.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(help="Draw what the run with this seed drew. Default: a new one.")
    ] = None,
    json: Annotated[File, typer.Option(metavar="FILE", help="Write the report as JSON.")] = None,
    html: Annotated[File, typer.Option(metavar="FILE", help="Write it as HTML.")] = None,
    junit: Annotated[File, typer.Option(metavar="FILE", help="Write it as JUnit XML.")] = None,
    listing: Annotated[bool, typer.Option("--list", help="List the cases.")] = False,
) -> None:
    """Take an application through conformance cases. Status 0 means all passed."""
    from simvenue.ops.cases.choice import Choice
    from simvenue.ops.certification import terminal
    from simvenue.ops.certification.own import certify_self
    from simvenue.ops.certification.remote import RemoteRun
    from simvenue.ops.folder import DataFolder
    from simvenue.ops.launch.client import ApiClient

    choice = Choice(cases or [], case or [], mandatory=mandatory)
    if listing:
        terminal.list_cases(choice.ours(), choice.conductor.headings)
        return
    if [own, session is not None, resume is not None].count(True) != 1:
        raise UserError("give one of --session NAME, --resume RUN, --self or --list")
    if seed is not None and resume is not None:
        raise UserError("--seed is for a new run, and not for --resume")
    files = {"json": json, "html": html, "xml": junit}
    for path in filter(None, files.values()):
        if not path.parent.is_dir():
            raise UserError(f"cannot write {path}: there is no such folder")
    folder = DataFolder(data)
    if own:
        conductor = choice.conductor if cases else None
        report = certify_self(choice.ours(), terminal.Scoreboard().show, seed, conductor)
    else:
        if session is not None:
            run = choice.begin(folder, session, timeout_s=timeout, watch_s=watch, seed=seed)
        else:
            run = RemoteRun(ApiClient(folder), resume or 0)
            run.resume(timeout_s=timeout, watch_s=watch)
        with choice.conductor.conducting(folder, run) if cases else nullcontext():
            again = "".join(f" --cases {shlex.quote(str(each))}" for each in cases or ())
            report = terminal.attend(run, unattended, again)
    terminal.conclude(report, files)
    raise typer.Exit(0 if report.passed else 1)
