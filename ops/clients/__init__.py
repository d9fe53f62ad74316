"""Small member clients, over real sockets. docs/clients.md shows their use."""

from simvenue.codecs.events.session import Path as MmtpPath
from simvenue.ops.clients.base import ClientError, RefusedError
from simvenue.ops.clients.firm_books import FirmOrder
from simvenue.ops.clients.fix import FixClient
from simvenue.ops.clients.mdg import MdgListener
from simvenue.ops.clients.meff.base import MeffOrder
from simvenue.ops.clients.meff.binary import MeffBinaryClient
from simvenue.ops.clients.meff.market_data import MeffDataClient
from simvenue.ops.clients.meff.negotiator import MeffFixClient
from simvenue.ops.clients.mmtp import MmtpClient
from simvenue.ops.clients.optiq import OptiqClient, OptiqOrder
from simvenue.ops.clients.orders import OrderClient, TrackedOrder
from simvenue.ops.clients.standard.books import Book, Subscription
from simvenue.ops.clients.standard.client import StandardFixClient
from simvenue.ops.clients.standard.orders import StandardOrder
from simvenue.ops.clients.utp import UtpClient
from simvenue.ops.config import load_layouts
from simvenue.ops.members.mdg_books import MdgBook

__all__ = [
    "Book",
    "ClientError",
    "FirmOrder",
    "FixClient",
    "MdgBook",
    "MdgListener",
    "MeffBinaryClient",
    "MeffDataClient",
    "MeffFixClient",
    "MeffOrder",
    "MmtpClient",
    "MmtpPath",
    "OptiqClient",
    "OptiqOrder",
    "OrderClient",
    "RefusedError",
    "StandardFixClient",
    "StandardOrder",
    "Subscription",
    "TrackedOrder",
    "UtpClient",
    "load_layouts",
]
