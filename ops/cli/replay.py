"""`simvenue replay`, which only reads the data folder."""

import json
import shlex
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from simvenue.ops.cli.options import DEFAULT_DATA, AsJson, Data, Depth
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.inspection.tables import print_book, print_table
from simvenue.store.journal import Journal

if TYPE_CHECKING:
    from simvenue.ops.inspection.replay import Verification

_ACTORS_SHOWN = 10


def replay(
    data: Data = DEFAULT_DATA,
    verify: Annotated[
        bool, typer.Option("--verify", help="Check every actor against its recorded state.")
    ] = False,
    book: Annotated[str | None, typer.Option(metavar="SYMBOL", help="Show this book.")] = None,
    at: Annotated[
        int | None, typer.Option(min=1, metavar="POSITION", help="As of this record.")
    ] = None,
    into: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Make a new data folder that carries on from there."),
    ] = None,
    depth: Depth = 10,
    as_json: AsJson = False,
) -> None:
    """Rebuild the actors from the journal, to verify them, show a book or start again."""
    from simvenue.ops.inspection import replay as replaying
    from simvenue.ops.inspection.plain import plain

    if verify + (book is not None) + (into is not None) != 1 or (verify and at is not None):
        raise UserError(
            "give either --verify, or --book SYMBOL or --into DIR with --at if you like"
        )
    if into is not None:
        _fork(DataFolder(data), at, into, as_json)
        return
    with Journal(DataFolder(data).journal, readonly=True) as journal:
        if book is not None:
            view = plain(replaying.book_at(journal, book, at, depth))
            if as_json:
                print(json.dumps(view, indent=2))
            else:
                print_book(view)
            return
        done = replaying.verification_of(journal)
    if as_json:
        print(json.dumps([vars(verdict) for verdict in done.verdicts.values()], indent=2))
    else:
        _print_verification(done, journal.path)
    if wrong := [verdict.actor for verdict in done.verdicts.values() if verdict.problem]:
        from simvenue.ops.inspection.recovery import advice

        print(f"simvenue: the journal is damaged. {advice(journal.path)}", file=sys.stderr)
        more = f" and {len(wrong) - _ACTORS_SHOWN} more" * (len(wrong) > _ACTORS_SHOWN)
        names = ", ".join(wrong[:_ACTORS_SHOWN]) + more
        raise UserError(f"the recorded state does not agree for: {names}")


def _print_verification(done: "Verification", path: Path) -> None:
    verdicts = done.verdicts.values()
    records, snapshots = sum(v.records for v in verdicts), sum(v.snapshots for v in verdicts)
    span = f", at positions {done.first} to {done.last}" if records else ""
    print(f"Checked the journal in {path}:")
    print(f"  {records} records{span}, with their checksums, order and index entries")
    print(f"  {len(verdicts)} actors, each rebuilt and compared with the digest in every record")
    print(f"  {snapshots} snapshots, each compared with the rebuilt state")
    if done.bases:
        print(f"  {done.bases} bases and {done.remnants} awaited records, which pruning has left")
    print(f"  {done.pages} pages of the file")
    if (missed := done.last - done.first + 1 - records) > 0:
        print(f"The venue pruned {missed} more records before they could be checked.")
    if wrong := [vars(verdict) for verdict in verdicts if verdict.problem]:
        print_table(wrong[:_ACTORS_SHOWN], ["actor", "problem"])
    else:
        print("Every actor agrees with its records.")


def _fork(source: DataFolder, at: int | None, into: Path, as_json: bool) -> None:
    from simvenue.ops.inspection.fork import fork
    from simvenue.ops.inspection.plain import plain

    made = plain(fork(source, at, into))
    if as_json:
        print(json.dumps(made, indent=2))
        return
    print(f"{into} is {source.path} as of position {made['position']}.")
    print(f"Market time waits at {made['market_time']}, on business day {made['business_day']}.")
    if made["sessions"]:
        print("\nA client must send NEXT_IN next, and will be sent NEXT_OUT:")
        print_table(made["sessions"], list(made["sessions"][0]))
    print("\nStart it with the config that the old venue had:")
    print(f"  simvenue run --data {shlex.quote(str(into))} --ports auto")
