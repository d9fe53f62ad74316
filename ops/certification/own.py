"""`certify --self`: the member clients go through the cases on a venue of their own."""

import secrets
import tempfile
import typing
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager, nullcontext
from pathlib import Path
from pkgutil import resolve_name

from simvenue.actors.specs import Protocol, VenueSpec
from simvenue.ops.certification.applications import Application, go_through
from simvenue.ops.certification.cases import CASES
from simvenue.ops.certification.certifier import SEED_BITS
from simvenue.ops.certification.remote import RemoteRun
from simvenue.ops.certification.results import CaseResult, Progress, Report, UserCase, Verdict
from simvenue.ops.config import load_config
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.client import ApiClient
from simvenue.ops.launch.scratch import scratch_venue
from simvenue.ops.protocols import PROTOCOLS

PASSWORD, MEFF_PASSWORD = "test0001", "test.meff"

_SLE = f'protocol = "mmtp", password = "{PASSWORD}"'
# SLE01 is a bureau too. Short heartbeats make the cases quick.
_EURONEXT = f"""
    {{ name = "SLE01", {_SLE}, member = "00000001", routes_for = ["00000004"], heartbeat_s = 0.5 }},
    {{ name = "SLE02", {_SLE}, member = "00000002" }},
    {{ name = "UTP02", protocol = "utp", cancel_on_disconnect = true, heartbeat_s = 1 }},
    {{ name = "FIRM2", cancel_on_disconnect = true }},
"""
EURONEXT_CONFIG = f"\nsessions = [{_EURONEXT}]\n"
_STANDARD = 'protocol = "standard-fix", member = "00000309"'
CONFIG = f"""
sessions = [{_EURONEXT}
    {{ name = "FIX44", {_STANDARD}, cancel_on_disconnect = true }},
    {{ name = "FIX42", {_STANDARD}, begin_string = "FIX.4.2" }},
    {{ name = "FIX50", {_STANDARD}, begin_string = "FIXT.1.1" }},
]
optiq.heartbeat_s = 1
meff.traders = [
    {{ member = "T123", code = "351", password = "{MEFF_PASSWORD}", privileged = true }},
    {{ member = "T123", code = "352", password = "{MEFF_PASSWORD}" }},
    {{ member = "T124", code = "351", password = "{MEFF_PASSWORD}" }},
]
"""
PATIENCE = {"timeout_s": 15, "watch_s": 0.3}


@contextmanager
def own_venue() -> Iterator[DataFolder]:
    with scratch_venue(Path(tempfile.gettempdir()), f"flow.enabled = false{CONFIG}") as folder:
        yield folder


def _read_config() -> VenueSpec:
    with tempfile.NamedTemporaryFile("w", suffix=".toml") as file:
        print(CONFIG, file=file, flush=True)
        return load_config(Path(file.name)).venue


_VENUE = _read_config()
SESSIONS: dict[str, str] = {}  # the first of each protocol that has an application
for _spec in _VENUE.sessions.values():
    if PROTOCOLS[_spec.protocol].member.application:
        SESSIONS.setdefault(_spec.protocol, _spec.name)
_USUAL = (Protocol.STANDARD_FIX,)
_OTHER_VERSIONS = [(Protocol.STANDARD_FIX, "FIX42"), (Protocol.STANDARD_FIX, "FIX50")]


def application_for(protocol: str, folder: DataFolder, session: str = "") -> Application:
    make: Callable[..., Application] = resolve_name(PROTOCOLS[protocol].member.application)
    application = make(_VENUE, _VENUE.sessions[session or SESSIONS[protocol]], folder.endpoints())
    application.folder = folder
    return application


class Conductor(typing.Protocol):
    """Of users' cases."""

    headings: list[UserCase]

    def check(self, folder: DataFolder, session: str, chosen: list[UserCase]) -> None: ...

    def conducting(self, folder: DataFolder, run: RemoteRun) -> AbstractContextManager[None]: ...


def certify_self(
    chosen: list[str],
    show: Callable[[Progress], None],
    seed: int | None = None,
    conductor: Conductor | None = None,
) -> Report:
    """A case that several protocols have is run in each, and must pass in all.

    A user's case that names no protocol is run on the standard gateway.
    """
    headings = conductor.headings if conductor else []
    reports, seed = [], secrets.randbits(SEED_BITS) if seed is None else seed
    with own_venue() as folder:
        for protocol, session in [*SESSIONS.items(), *_OTHER_VERSIONS]:
            spec = _VENUE.sessions[session]
            suited = (each for each in chosen if protocol in CASES[each].protocols)
            is_first = session == SESSIONS[protocol]
            cases = [e for e in suited if is_first or not CASES[e].unfit(_VENUE, spec)]
            theirs = [e for e in headings if is_first and protocol in (e.protocols or _USUAL)]
            if conductor and theirs:
                conductor.check(folder, session, theirs)
            if cases or theirs:
                application = application_for(protocol, folder, session)
                with closing(application):
                    options = {"seed": seed, "user_cases": theirs, **PATIENCE}
                    run = RemoteRun.begin(ApiClient(folder), session, cases, **options)
                    with conductor.conducting(folder, run) if conductor else nullcontext():
                        reports.append(go_through(run, application, show))
    results = [case for report in reports for case in report.cases]
    ids = [*chosen, *(each.id for each in headings)]
    if lacking := set(ids) - {case.id for case in results}:
        raise UserError(f"simvenue has no application for the protocol of {min(lacking)}")
    joined = [_join([case for case in results if case.id == each]) for each in ids]
    prerequisites = [case for report in reports for case in report.prerequisites]
    standings = [each for report in reports for each in report.conformance]
    return Report(joined, prerequisites, conformance=standings, seed=seed)


def _join(results: list[CaseResult]) -> CaseResult:
    joined = next((each for each in results if each.verdict is not Verdict.PASS), results[0])
    joined.observed = [observation for each in results for observation in each.observed]
    joined.attested = [attestation for each in results for attestation in each.attested]
    joined.seconds = round(sum(each.seconds for each in results), 3)
    joined.session = ", ".join(each.session for each in results)
    return joined
