"""What the CCG's and MEFF's execution reports spell alike."""

from simvenue.codecs.market import Order, Status

_FINISHED_STATUS_CODES = {
    Status.FILLED: "2",
    Status.CANCELLED: "4",
    Status.REJECTED: "8",
    Status.EXPIRED: "C",
}


def status_code(order: Order) -> str:
    """OrdStatus (39)."""
    if order.open:
        return "1" if order.filled else "0"
    return _FINISHED_STATUS_CODES[order.status]


def amendment_ids(fill_id: str, version: int) -> tuple[str, str]:
    """ExecID (17) of a trade's later version, and ExecRefID (19), which names the one before."""
    return f"{fill_id}.{version}", fill_id if version == 2 else f"{fill_id}.{version - 1}"
