"""Looks for the fewest steps that still show a finding."""

from collections.abc import Generator, Sequence

from simvenue.ops.audit.results import Finding
from simvenue.ops.drill.episodes import START, Episode
from simvenue.ops.drill.run import Played
from simvenue.ops.scenarios.steps import awaits_no_fault

# It yields what to try next, and is sent whether that showed the finding.
Search = Generator[list[Episode], bool, None]

_GUESSES = 3


def search(found: Finding, played: Sequence[Played]) -> Search:
    """A trial takes seconds, so it first tries the episodes that the evidence points to."""
    episodes = [each.episode for each in played]
    begun = episodes.index(START) + 1 if START in episodes else 0
    opening, best = episodes[:begun], episodes
    suspects = _suspects(found, played[begun:])
    guesses = [[each] for each in suspects[:_GUESSES]]
    guesses += [[each for each in episodes[begun:] if each in suspects]] * (len(suspects) > 1)
    is_provoked = any(each.fate or each.direction == "event" for each in found.evidence)
    guesses.insert(len(guesses) if is_provoked else min(len(guesses), 1), [])
    for guess in guesses:
        if len(opening) + len(guess) < len(best) and (yield opening + guess):
            best = opening + guess
            break
    best = yield from _fewest(best, keep=START)
    steps = [Episode(each.name, (step,)) for each in best for step in each.steps]
    yield from _fewest(steps, keep=Episode(START.name, START.steps[:1]))


def _suspects(found: Finding, played: Sequence[Played]) -> list[Episode]:
    """Those during which a fault touched the evidence come first, and then the latest."""
    evidence = sorted(
        found.evidence, key=lambda e: (bool(e.fate), e.direction == "event", e.position)
    )
    during = (
        each.episode
        for shown in reversed(evidence)
        for each in played
        if each.first_position < shown.position <= each.last_position
    )
    return list({id(each): each for each in during}.values())


def _fewest(best: list[Episode], keep: Episode) -> Generator[list[Episode], bool, list[Episode]]:
    """Leaves out halves, then quarters, and so on down to single ones."""
    size = max(len(best) // 2, 1) if len(best) > 4 else 1
    while size:
        start = 0
        while start < len(best):
            kept = [each for each in best[start : start + size] if each == keep]
            fewer = best[:start] + kept + best[start + size :]
            is_readable = not awaits_no_fault(step for each in fewer for step in each.steps)
            if len(fewer) < len(best) and is_readable and (yield fewer):
                best, start = fewer, start + len(kept)
            else:
                start += size
        size //= 2
    return best
