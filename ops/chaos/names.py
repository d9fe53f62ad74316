"""The config of a run, and the names that it gives."""

from pathlib import Path

from simvenue.ops.protocols import PROTOCOLS

CONFIG = Path(__file__).with_name("venue.toml")

LIT = ("LIT1", "LIT2")
WARRANT, DECLARED = "WARRANT", "DECLARED"
FUTURE, FUTURE_CODE, ASKED_FUTURE = "FBOOK", 1, "FASKED"
BOOKS = (*LIT, WARRANT, FUTURE)
MEFF_UNIT = "meff-M3"
UNITS = dict(zip((*LIT, WARRANT, DECLARED), ("unit-1", "unit-2", "nsc-vw", "tcs"), strict=True))
UNITS |= dict.fromkeys((FUTURE, ASKED_FUTURE), MEFF_UNIT)


def write_config(folder: Path) -> Path:
    """`venue.toml`, and a session for each protocol of which it has none."""
    text, path = CONFIG.read_text(), folder / "chaos.toml"
    for number, each in enumerate(PROTOCOLS.values()):
        if each.member.chaos and not each.configured_elsewhere and f'"{each.name}"' not in text:
            keys = 'markets = ["RM"]' + ', password = "chaos"' * ("password" in each.keys)
            session = f'{{ name = "NEW{number}", protocol = "{each.name}", {keys} }}'
            text = text.replace("sessions = [", f"sessions = [\n    {session},")
    path.write_text(text)
    return path
