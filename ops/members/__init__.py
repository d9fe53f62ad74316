"""The member's side of each protocol: bytes in, reports out, and no socket, thread or clock."""

from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.ops.members.base import Login, Member
from simvenue.ops.protocols import PROTOCOLS


def member_of(
    venue: VenueSpec, spec: SessionSpec, clock: Callable[[], int], **options: Any
) -> Member[Any]:
    """The options are those of a `Login`."""
    kind: type[Member[Any]] = resolve_name(PROTOCOLS[spec.protocol].member.session)
    options = {"begin_string": spec.fix.begin_string} | options
    login = Login(spec.user, spec.password, spec.fix.venue_comp_id, venue.catalogs, **options)
    return kind.of(venue, spec, login, clock)
