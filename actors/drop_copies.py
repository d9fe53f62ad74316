"""Which drop copy sessions are sent a session's reports."""

from simvenue.actors.specs import UnitSpec, VenueSpec


def drop_copies(venue: VenueSpec, member: str) -> tuple[str, ...]:
    return tuple(each.name for each in venue.sessions.values() if member in each.fix.drop_copy)


def told_of_orders(venue: VenueSpec, unit: UnitSpec) -> dict[str, tuple[str, ...]]:
    """By each session that trades on the unit: itself, and then its drop copies.

    A drop copy need not subscribe to the market, as long as its gateway has a link to the unit.
    """
    copies = [
        each
        for each in venue.sessions.values()
        if each.fix.drop_copy and unit.name in venue.gateways[each.gateway].units
    ]
    return {
        session.name: (
            session.name,
            *(
                copy.name
                for copy in copies
                if copy is not session and set(session.members) & set(copy.fix.drop_copy)
            ),
        )
        for session in venue.subscribers(unit)
    }
