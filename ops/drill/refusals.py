"""What a drill says to a client that the config does not admit."""

from simvenue.codecs.events.gateway import ConnectionRefused
from simvenue.ops.config.admission import Admissions
from simvenue.ops.drill.setup import Setup
from simvenue.store.journal import Journal

_MOST_NOTES = 5


def admitting_notes(setup: Setup, journal: Journal) -> list[str]:
    admissions, notes = Admissions(setup.config, {}), dict[str, None]()
    for node in setup.config.venue.gateway_of:
        for event in (each for _, record in journal.stream(node) for each in record.events):
            if isinstance(event, ConnectionRefused) and len(notes) < _MOST_NOTES:
                notes[admissions.of_logon(event)] = None
    how = f"To admit the client, {admissions.how}. Give --session the name that is in it"
    return [f"{how}:\n{lines}" for lines in notes if lines]
