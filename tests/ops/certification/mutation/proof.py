"""Which wrong members a case has, and whether it fails them all."""

import importlib
import pkgutil

from tests.ops.certification import mutation
from tests.ops.certification.mutation.general import DoesNothing, general_mutants
from tests.ops.certification.mutation.mutant import OWN
from tests.ops.certification.mutation.sittings import complaint

for _module in pkgutil.iter_modules(mutation.__path__):  # each registers its cases' own
    if not _module.name.startswith("_"):
        importlib.import_module(f"{mutation.__name__}.{_module.name}")


def prove(sittings, case_id, protocol, wanted=""):
    """Gives the name of each wrong member that has `wanted` in it, and any complaint."""
    rehearsal, result = sittings.rehearse(case_id, protocol)
    if result.verdict != "pass":
        yield "the correct member", f"{result.verdict} {result.reason}"
        return
    owns = (each for each in OWN[case_id] if protocol in getattr(each, "protocols", [protocol]))
    mutants = [*general_mutants(rehearsal), *owns]
    if all(issubclass(each, DoesNothing) for each in mutants):
        yield "any", "it has no wrong member that does something"
    for mutant in (each for each in mutants if wanted in each.__name__):
        yield mutant.__name__, complaint(mutant, sittings.sit(rehearsal, mutant))
