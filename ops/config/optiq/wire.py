"""What the config adds to Optiq's codecs: another version's tables, and what frames do not say."""

from collections.abc import Iterable
from pathlib import Path

import msgspec

from simvenue.actors.optiq.specs import OptiqSpec, login_of
from simvenue.actors.specs import SessionSpec
from simvenue.codecs.optiq.codec import TABLES
from simvenue.codecs.optiq.listing import LISTING, Listing
from simvenue.codecs.optiq.schemas import MDG, OEG, from_template
from simvenue.codecs.optiq.settings import SETTINGS, Settings
from simvenue.codecs.sbe.tables import SchemaError
from simvenue.ops.config.checks import WrongKeyError
from simvenue.ops.errors import UserError
from simvenue.ops.userfiles.text import read_text


def wire_documents(
    spec: OptiqSpec, folder: Path, oeg_template: str | None, mdg_template: str | None
) -> dict[str, bytes]:
    """For the catalogs' `own`. The templates' names count from the config's folder."""
    listings = {
        each.index: Listing(symbol, each.price_decimals, each.quantity_decimals, each.partition)
        for symbol, each in spec.by_symbol.items()
    }
    documents = {LISTING: msgspec.json.encode(listings)} if listings else {}
    for gateway, name in ((OEG, oeg_template), (MDG, mdg_template)):
        if name is not None:
            documents[TABLES[gateway]] = _tables(gateway, folder / name)
    return documents


def session_documents(spec: OptiqSpec, sessions: Iterable[SessionSpec]) -> dict[str, bytes]:
    """For the auditor, since no frame announces the heartbeat interval."""
    logins = ((login_of(each), each.heartbeat_ns) for each in sessions)
    heartbeats_ns = {f"{each.access}.{each.partition}": interval for each, interval in logins}
    settings = Settings(heartbeats_ns, spec.assumed.null_last_number_resends_all)
    return {SETTINGS: msgspec.json.encode(settings)} if heartbeats_ns else {}


def _tables(gateway: str, path: Path) -> bytes:
    key = f"optiq.{gateway}_template"
    try:
        return from_template(gateway, read_text(path))
    except UserError as error:
        raise WrongKeyError(key, str(error)) from None
    except SchemaError as error:
        raise WrongKeyError(key, f"{path}: {error}") from None
