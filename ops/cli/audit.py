"""`simvenue audit`."""

from pathlib import Path
from typing import Annotated

import typer

from simvenue.ops.cli.failure import tell
from simvenue.ops.cli.options import DEFAULT_DATA, Data
from simvenue.ops.errors import UserError
from simvenue.ops.folder import write_for_user
from simvenue.store.errors import StoreError

_COULD_NOT_JUDGE = 2


def audit(
    session: Annotated[str, typer.Option(metavar="NAME", help="The session to judge.")],
    data: Data = DEFAULT_DATA,
    json: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write the audit as JSON. With -, print only that."),
    ] = None,
    html: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write it as a page, with diagrams.")
    ] = None,
) -> None:
    """Judge what a member did, from the journal.

    It exits with 0 if there is no finding, 1 if there is one, and 2 if it could not judge.
    """
    import msgspec

    from simvenue.ops.audit import auditor
    from simvenue.ops.audit.text import as_text

    try:
        result = auditor.audit(data, session)
        encoded = msgspec.json.format(msgspec.json.encode(result)).decode()
        print(encoded if json == Path("-") else as_text(result))
        if json and json != Path("-"):
            write_for_user(json, encoded + "\n")
        if html:
            from simvenue.ops.audit.page import as_html

            write_for_user(html, as_html(result))
    except (UserError, StoreError) as error:
        tell(error)
        raise typer.Exit(_COULD_NOT_JUDGE) from None
    raise typer.Exit(result.exit_code)
