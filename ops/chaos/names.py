"""The names that `venue.toml` gives."""

from decimal import Decimal

LIT = ("LIT1", "LIT2")
FRACTION, LISTED = "FRAC/USD", "NEW COIN"  # the second is listed at its first order
WARRANT, DECLARED = "WARRANT", "DECLARED"
FUTURE, FUTURE_CODE, ASKED_FUTURE = "FBOOK", 1, "FASKED"
BOOKS = (*LIT, WARRANT, FUTURE)  # that any protocol can carry
LIT_BOOKS = (*LIT, FRACTION, LISTED)
CCG = "ccg"
MEFF_UNIT = "meff-M3"
UNITS = dict(zip((*LIT, WARRANT, DECLARED), ("unit-1", "unit-2", "nsc-vw", "tcs"), strict=True))
UNITS |= {FRACTION: "unit-1", LISTED: "unit-2"} | dict.fromkeys((FUTURE, ASKED_FUTURE), MEFF_UNIT)

# Every book trades from 1 to 20 lots, at 96 to 104 ticks.
TICKS = dict.fromkeys(UNITS, Decimal(1)) | {FRACTION: Decimal("1e-8"), LISTED: Decimal("0.001")}
LOTS: dict[str, int | Decimal] = dict.fromkeys(UNITS, 1)
LOTS |= {FRACTION: Decimal("0.01"), LISTED: Decimal("0.5")}
SMALLEST_BLOCK = 100  # so that a block trade is told by its size
OWED_DAYS = 3  # for which reports wait, in a run with absences
