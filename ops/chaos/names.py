"""The names that `venue.toml` gives."""

from pathlib import Path

CONFIG = Path(__file__).with_name("venue.toml")

LIT = ("LIT1", "LIT2")
WARRANT, DECLARED = "WARRANT", "DECLARED"
FUTURE, FUTURE_CODE, ASKED_FUTURE = "FBOOK", 1, "FASKED"
BOOKS = (*LIT, WARRANT, FUTURE)
MEFF_UNIT = "meff-M3"
UNITS = dict(zip((*LIT, WARRANT, DECLARED), ("unit-1", "unit-2", "nsc-vw", "tcs"), strict=True))
UNITS |= dict.fromkeys((FUTURE, ASKED_FUTURE), MEFF_UNIT)
