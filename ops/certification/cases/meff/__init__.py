"""MEFF's cases. A FIX case and a binary one that ask the same share their steps."""

from simvenue.ops.certification.cases.meff import (  # noqa: F401
    block_trades,
    communications,
    instruments,
    mass_quotes,
    orders,
    protection,
    quotes,
    regulation,
    rfqs,
    xrolling,
)
