"""`simvenue log`."""

import sys
from typing import Annotated

import typer

from simvenue.ops.cli.options import DEFAULT_DATA, Data
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.store.journal import Journal

_HINT = ". `simvenue log --wire` shows the logons that were refused for an unknown name"


def log(
    data: Data = DEFAULT_DATA,
    actor: Annotated[str | None, typer.Option(help="Only this actor's own events.")] = None,
    session: Annotated[str | None, typer.Option(help="Only what concerns this session.")] = None,
    order: Annotated[
        str | None, typer.Option(help="Only this order, by its id or a client order id.")
    ] = None,
    wire: Annotated[
        bool, typer.Option("--wire", help="Only wire messages and refused logons.")
    ] = False,
    start: Annotated[int, typer.Option("--from", min=1, help="Begin at this position.")] = 1,
    last: Annotated[
        int | None, typer.Option(min=0, help="Begin so many records before the end.")
    ] = None,
    follow: Annotated[bool, typer.Option("--follow", "-f", help="Wait for more.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON lines.")] = False,
) -> None:
    """Show the journal's events and decoded wire messages."""
    from simvenue.ops.config.layouts import kept_layouts
    from simvenue.ops.inspection.selection import select
    from simvenue.ops.inspection.wire import Wire

    folder = DataFolder(data)
    catalogs = kept_layouts(folder)
    with Journal(folder.journal, readonly=True) as journal:
        for name in filter(None, (actor, session)):
            if not journal.has_stream(name):
                raise UserError(f"the journal has no actor {name!r}{_HINT * (name == session)}")
        head = journal.head()
        after = min(start - 1, head) if last is None else max(head - last, 0)
        for line in select(
            journal,
            Wire(catalogs),
            actor=actor,
            session=session,
            order=order,
            wire_only=wire,
            after=after,
            follow=follow,
            pruned=_note_pruned,
        ):
            print(line.as_json() if as_json else line.as_text(), flush=follow)


def _note_pruned(horizon: int) -> None:
    print(f"simvenue: the records up to position {horizon} have been pruned", file=sys.stderr)
