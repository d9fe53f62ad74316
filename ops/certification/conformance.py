"""Where a MEFF application stands, over all of its session's runs."""

from collections.abc import Sequence

from simvenue.actors.specs import SessionSpec
from simvenue.codecs.meff import taic
from simvenue.ops.certification.cases import CASES
from simvenue.ops.certification.cases.registry import BLOCKS, REQUIRED_BLOCKS, Case
from simvenue.ops.certification.results import Conformance, Run, Verdict


def conformance(session: SessionSpec, runs: Sequence[Run]) -> Conformance:
    """The runs are oldest first. A later verdict replaces an earlier one, unless it is not-run."""
    results = [each for run in runs for each in run.results.values() if each.id in CASES]
    verdicts = {each.id: each.verdict for each in results if each.verdict is not Verdict.NOT_RUN}
    passed = [CASES[case] for case, verdict in verdicts.items() if verdict is Verdict.PASS]
    asked = [CASES[case] for run in runs for case in run.chosen if case in CASES]
    asked = [case for case in asked if case.blocks]
    chosen = _blocks_of(asked) | set(REQUIRED_BLOCKS.get(session.protocol, ()))
    outstanding = [
        case
        for case in CASES.values()
        if not chosen.isdisjoint(case.blocks) and case not in passed
        if case.mandatory or any(each.id == case.mandatory_with for each in passed)
    ]
    blocks = [block for block in BLOCKS if block in chosen]
    functions = [
        f"{BLOCKS[block]}: {case.title}"
        for block in blocks
        for case in passed
        if block in case.blocks and not outstanding
    ]
    seed = f"{session.name} {runs[0].began_ns}"
    return Conformance(
        session=session.name,
        blocks=blocks,
        sittings=sum(run.sittings for run in runs),
        outstanding=sorted(case.id for case in outstanding),
        functions=functions,
        taic="" if outstanding else taic.issue(session.member, seed),
    )


def _blocks_of(cases: list[Case]) -> set[str]:
    """A case that is in a small block too, such as Z1, does not by itself choose the large one."""
    whole = {case.blocks[0] for case in cases if len(case.blocks) == 1}
    return whole | {case.blocks[-1] for case in cases if case.blocks[0] not in whole}
