"""A wrong member is a class that is mixed into a correct application."""

from collections import defaultdict
from dataclasses import dataclass, field

from simvenue.ops.certification.results import Step


@dataclass
class Rehearsal:
    """How the correct application went through a case."""

    case: str
    protocol: str
    steps: list[Step] = field(default_factory=list)
    answers: list[object] = field(default_factory=list)


class Mutant:
    """A mixin need not derive from it: these are the defaults.

    Its application has `rehearsal`, and `steps` with those of the case so far.
    """

    words = ""  # that the reason must have
    waits = False  # only the step's timeout can show the mistake
    timeout_s = 10.0
    other_seed = False  # than the rehearsal's

    def mutate(self):
        """Called once, before the run. `self.patches` is an ExitStack that lasts until its end."""


OWN: dict[str, list[type]] = defaultdict(list)


def fails(*case_ids, words, waits=False):
    """Registers a wrong member that these cases must fail, with these words in the reason."""

    def register(mixin):
        options = {"words": words, "waits": waits} | ({"timeout_s": 2} if waits else {})
        for case_id in case_ids:
            OWN[case_id].append(variant(mixin, **options))
        return mixin

    return register


def variant(mixin, name="", **attributes):
    bases = (mixin,) if issubclass(mixin, Mutant) else (mixin, Mutant)
    return type(name or mixin.__name__, bases, attributes)
