"""`simvenue init`, `dictionary` and `layouts`, which write files for the user."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from simvenue.ops.errors import UserError
from simvenue.ops.folder import write_for_user


def init(
    file: Annotated[Path, typer.Argument(help="Where to write it.")] = Path("simvenue.toml"),
    force: Annotated[bool, typer.Option("--force", help="Overwrite the file.")] = False,
    source: Annotated[
        Path | None,
        typer.Option("--from", metavar="FILE", help="A client's QuickFIX settings, to admit it."),
    ] = None,
) -> None:
    """Write the default config, with comments, or the config that admits your client."""
    from simvenue.ops.config import default_text
    from simvenue.ops.config.quickfix.next_steps import next_steps
    from simvenue.ops.config.quickfix.plan import Plan

    if source and source.resolve() == file.resolve():
        raise UserError(f"{file} is the client's file: name another for the config")
    if file.exists() and not force:
        raise UserError(f"{file} exists already; --force overwrites it")
    if source:
        plan = Plan(source)
        write_for_user(file, plan.text(file.parent))
        print(*next_steps(plan, source, file), sep="\n\n")
        return
    write_for_user(file, default_text())
    print(f"Wrote {file}. Start it with: simvenue run --config {shlex.quote(str(file))}")


def dictionary(
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: print it.")
    ] = None,
    transport: Annotated[
        bool, typer.Option("--transport", help="The transport dictionary for FIXT.1.1 instead.")
    ] = False,
    meff: Annotated[
        bool,
        typer.Option("--meff", help="MEFF's: the application's, or with --transport the other."),
    ] = False,
) -> None:
    """Export a QuickFIX dictionary of all that the CCG takes and sends, or MEFF.

    The standard FIX gateway needs none: it keeps to the dictionaries that come with QuickFIX.
    """
    from simvenue.codecs.fix.layouts import FIX42, FIXT11
    from simvenue.codecs.fix.meff_layouts import MEFF
    from simvenue.codecs.fix.quickfix_xml import dictionary_xml

    version = MEFF if meff else FIXT11 if transport else FIX42
    xml = dictionary_xml(version, application=meff and not transport)
    if output is None:
        print(xml, end="")
    else:
        write_for_user(output, xml)


def layouts() -> None:
    """Print the layouts and codes of the binary protocols, in the form that overrides them."""
    from simvenue.ops.config import layouts_text

    print(layouts_text(), end="")
