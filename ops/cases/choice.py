"""Which cases the options of `simvenue certify` choose, of ours and of the user's."""

from collections.abc import Sequence
from pathlib import Path

from simvenue.ops.cases.conductor import Conductor, read_cases
from simvenue.ops.certification import terminal
from simvenue.ops.certification.cases import CASES
from simvenue.ops.certification.cases.registry import SIM
from simvenue.ops.certification.remote import RemoteRun
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.client import ApiClient


class Choice:
    """With files, ours are chosen only by name. A name of one of theirs leaves out the others."""

    def __init__(self, files: Sequence[Path], names: Sequence[str], *, mandatory: bool) -> None:
        theirs = {each.heading.id: each for each in read_cases(files)}
        named = [theirs[each] for each in dict.fromkeys(map(str.upper, names)) if each in theirs]
        self._names = [each for each in names if each.upper() not in theirs]
        self._has_ours, self._mandatory = bool(self._names or not files), mandatory
        self._is_by_name = bool(named)
        kept = [e for e in named or theirs.values() if e.heading.mandatory or not mandatory]
        if not kept and not self._has_ours:
            raise UserError("none of those cases is mandatory")
        self.conductor = Conductor(kept)

    def ours(self) -> list[str]:
        """In any protocol."""
        return terminal.chosen(self._names, mandatory=self._mandatory) if self._has_ours else []

    def begin(self, folder: DataFolder, session: str, **options: object) -> RemoteRun:
        api, theirs = ApiClient(folder), self.conductor.headings
        protocols = {each["name"]: each["protocol"] for each in api.get("sessions")}
        protocol = protocols.get(session, "")
        if suited := [each for each in theirs if protocol and each.suits(protocol)]:
            self.conductor.check(folder, session, suited)
        if not self._is_by_name:
            theirs = suited or theirs  # with none that suits, the venue says why
        options |= {"mandatory": self._mandatory, "user_cases": theirs or None}
        run = RemoteRun.begin(api, session, self._names, **options)
        unasked = (e for e in CASES.values() if not e.is_usual_for(protocol))
        if not (self._names or theirs) and (more := sum(protocol in e.protocols for e in unasked)):
            print(f"simvenue has {more} cases of its own for this session too: use --cycle {SIM}")
        return run
