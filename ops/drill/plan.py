"""Chooses a run's episodes, from its seed and from what earlier runs could not do."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from random import Random

from simvenue.codecs.faults.checks import suited
from simvenue.codecs.faults.fault import BadFaultError
from simvenue.codecs.faults.frames import Frames
from simvenue.codecs.faults.trigger import Direction
from simvenue.codecs.optiq.frames import OptiqFrames
from simvenue.ops.drill import episodes, optiq_episodes
from simvenue.ops.drill.episodes import Episode
from simvenue.ops.scenarios.reading import fault_in
from simvenue.ops.scenarios.steps import Step

_SEEDS = len(episodes.SLOW_BY_SEED)
_MOST_ARMED_AHEAD = 4
_MOST_MADE_UP = 6
_SLOW_RECONNECTION_S = 3

_OWN = {OptiqFrames.title: optiq_episodes.SCRIPTS}  # the episodes of a single protocol
_SLOW = episodes.SLOW | {name: it for own in _OWN.values() for name, it in own.items()}
_SCRIPTS = episodes.SCRIPTS | _SLOW


@dataclass
class Lessons:
    """What the runs so far have shown of the client."""

    done: set[str] = field(default_factory=set)  # episodes
    not_reached: dict[str, None] = field(default_factory=dict)  # before the run's end
    not_struck: dict[str, None] = field(default_factory=dict)  # the client sent nothing to strike
    fatal: set[str] = field(default_factory=set)  # they ended a run
    reconnects_in_s: float = 0
    stays_away: bool = False


def plan(seed: int, frames: Frames, lessons: Lessons) -> list[Episode]:
    """Without lessons, it depends on the seed and the protocol alone."""
    random = Random(seed)
    quick = [e for at, e in enumerate(episodes.QUICK) if (at + seed) % _SEEDS < 2]
    slow = list(episodes.SLOW_BY_SEED[seed % _SEEDS])
    names = [*episodes.ALWAYS, *quick, *slow]
    random.shuffle(names)
    rule = episodes.fill_rule(random, seed)
    for own in _OWN.get(frames.title, ()):  # early, so that a slow client gets them too
        names.insert(random.randrange(len(names) // 2), own)

    names = list(dict.fromkeys([*_missed(lessons), *names]))
    if lessons.stays_away:  # that is a finding already, and each disconnection costs a long wait
        costly = [each for each in names if each in _SLOW and not _kills_client(each)]
        names = [each for each in names if each not in costly[1:]]
    is_slow = lessons.reconnects_in_s > _SLOW_RECONNECTION_S
    names.sort(key=lambda each: (each == episodes.LAST, is_slow and each in episodes.SLOW))
    names.sort(key=lambda each: each in lessons.fatal)
    chosen = [_episode(name, seed) for name in names]
    chosen.sort(key=lambda each: any(map(is_beyond_recovery, each.steps)))
    ahead = _armed_ahead(seed, lessons, frames)
    return list(suitable([rule, *ahead, episodes.START, *chosen], frames))


def suitable(offered: Iterable[Episode], frames: Frames) -> Iterable[Episode]:
    """A kill of the client suits every protocol, though what is asked of it afterwards may not."""
    for episode in offered:
        steps = tuple(each for each in episode.steps if _suits(each, frames))
        if steps == episode.steps or any(each.do == "kill_client" for each in steps):
            yield Episode(episode.name, steps)


def _suits(step: Step, frames: Frames) -> bool:
    if step.do in episodes.NEED_PATHS:
        return frames.has_paths
    try:
        if step.fault_kind:
            suited(fault_in(step), frames)
    except BadFaultError:
        return False
    return step.fault_kind not in frames.unfair_kinds


def fault_kinds(frames: Frames) -> list[str]:
    """All that the drill can apply in this protocol."""
    everything = suitable((_episode(name, 0) for name in episodes.SCRIPTS), frames)
    return list(dict.fromkeys(s.fault_kind for e in everything for s in e.steps if s.fault_kind))


def is_beyond_recovery(step: Step) -> bool:
    """A correct client may give up after it, so the calm and the comparison of books come first."""
    if not step.fault_kind.startswith("set-next-"):
        return step.do == "reset_numbers"
    settings = fault_in(step).settings
    return bool(settings.number) or (settings.by < 0) == (step.fault_kind == "set-next-out")


def awaits_the_client(episode: Episode) -> bool:
    """Its first step is a fault that only a request of the client's can set off."""
    first = episode.steps[0]
    if not first.fault_kind or (trigger := fault_in(first).trigger).now or trigger.resent:
        return False
    return trigger.type != "logon" and (trigger.direction is Direction.IN or trigger.type == "ack")


def _episode(name: str, seed: int) -> Episode:
    return Episode(name, tuple(_SCRIPTS[name](Random(f"{seed} {name}"))))


def _kills_client(name: str) -> bool:
    return any(step.do == "kill_client" for step in _episode(name, 0).steps)


def _missed(lessons: Lessons) -> list[str]:
    """Those whose fault found no fill to strike get another go, as do those that never began."""
    unstruck = (name for name in lessons.not_struck if name in _SCRIPTS)
    again = (name for name in unstruck if not awaits_the_client(_episode(name, 0)))
    return [e for e in (*lessons.not_reached, *again) if e not in lessons.done][:_MOST_MADE_UP]


def _armed_ahead(seed: int, lessons: Lessons, frames: Frames) -> list[Episode]:
    """Some clients trade only as they start, or seldom. Then a fault has to lie in wait."""
    waited = (_episode(name, seed) for name in lessons.not_struck if name not in lessons.done)
    found = list(suitable(filter(awaits_the_client, waited), frames))
    Random(seed).shuffle(found)
    ahead = []
    for nth, episode in enumerate(found[:_MOST_ARMED_AHEAD], 1):
        step = episode.steps[0]
        nth = 1 if step.values.get("type") in ("cancel", "replace", "application") else nth + 1
        ahead.append(Episode(episode.name, (replace(step, values={**step.values, "nth": nth}),)))
    return ahead
