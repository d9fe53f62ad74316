"""A venue, and members that sit one case at a time on it."""

from contextlib import ExitStack, suppress

from simvenue.ops.certification import own
from simvenue.ops.certification.applications import go_through
from simvenue.ops.certification.remote import RemoteRun
from simvenue.ops.clients import ClientError
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.client import ApiClient
from tests.ops.certification.mutation.mutant import Mutant, Rehearsal
from tests.rig.waiting import wait_for


class _Recorder:
    def take(self, step):
        if step.case == self.rehearsal.case:
            self.steps.append(step)
        if isinstance(self, Mutant):
            with suppress(LookupError, ValueError, AttributeError):  # a wrong member may be lost
                return super().take(step)
            raise ClientError("it could not take the step")
        answer = super().take(step)
        if step.action == "answer" and step.case == self.rehearsal.case:
            self.rehearsal.answers.append(answer)
        return answer


class Sittings:
    """`venue` is an `independent_cases_venue` with `own.CONFIG`."""

    def __init__(self, venue, seed=1):
        self._venue, self._folder, self._seed = venue, DataFolder(venue.data), seed
        self._symbols = [each["symbol"] for each in venue.get("books")]

    def rehearse(self, case_id, protocol):
        rehearsal = Rehearsal(case_id, protocol)
        return rehearsal, self.sit(rehearsal, None)

    def sit(self, rehearsal, mutant):
        """Gives the result of the case, or of the prerequisite that stopped it."""
        session = own.SESSIONS[rehearsal.protocol]
        member = own.application_for(rehearsal.protocol, self._folder)
        mixins = (_Recorder, mutant) if mutant else (_Recorder,)
        member.__class__ = type("Member", (*mixins, type(member)), {})
        member.rehearsal, member.symbols = rehearsal, self._symbols
        member.steps = [] if mutant else rehearsal.steps
        options = own.PATIENCE | {
            "seed": self._seed + 1 if mutant and mutant.other_seed else self._seed
        }
        others = [*getattr(member, "others", {}).values(), getattr(member, "data", member.client)]
        with ExitStack() as member.patches:
            for client in (member.client, *others):
                member.patches.enter_context(client)
            member.patches.callback(member.close)
            if mutant:
                options["timeout_s"] = mutant.timeout_s
                member.mutate()
            run = RemoteRun.begin(ApiClient(self._folder), session, [rehearsal.case], **options)
            report = go_through(run, member)
        self._tidy(session, rehearsal.protocol)
        results = report.prerequisites + report.cases
        return next((each for each in results if each.verdict != "pass"), results[-1])

    def _tidy(self, session, protocol):
        """The next member is a new one, and must not be sent what this one left."""
        venue = self._venue
        wait_for(lambda: not any(each["logged_on"] for each in venue.get("sessions")))
        venue.get("books")  # an actor answers only after what came before
        if protocol in ("mmtp", "fix", "utp", "standard-fix", "optiq"):
            venue.post(f"sessions/{session}/reset")


def complaint(mutant, result):
    """What is wrong with the way that the certifier treated a wrong member, if anything."""
    if result.verdict != "fail":
        return f"{result.verdict} {result.reason}".strip()
    if mutant.words not in result.reason:
        return f"failed for another reason: {result.reason}"
    if not mutant.waits and result.came.startswith(("within ", "none within ")):
        return f"failed only at the timeout: {result.reason}"
    return ""
