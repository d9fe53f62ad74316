"""What the load is run against."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, closing, contextmanager

from simvenue.actors.specs import VenueSpec
from simvenue.ops.bench.load import Result, drive
from simvenue.ops.bench.members import Member
from simvenue.ops.config import load_config
from simvenue.ops.errors import UserError

CONFIG = "flow.enabled = false\nmeff.max_rate = 0\n"


@contextmanager
def logged_on(
    venue: VenueSpec, endpoints: Mapping[str, Sequence[int]], names: Sequence[str]
) -> Iterator[list[Member]]:
    try:
        with ExitStack() as stack:
            specs = (venue.sessions[name] for name in names)
            members = (Member(venue, s, endpoints[s.endpoint]) for s in specs)
            yield [stack.enter_context(closing(member)) for member in members]
    except OSError as error:
        raise UserError(f"the acceptor failed under the load: {error}") from None


def usual_load(
    endpoints: Mapping[str, Sequence[int]], orders: int, in_flight: int, session: str = "FIRM1"
) -> Result:
    """Through a session of the default config."""
    venue = load_config().venue
    if session not in venue.sessions:
        raise UserError(f"the default config has no session {session!r}")
    with logged_on(venue, endpoints, [session]) as members:
        return drive(members, orders, in_flight)
