"""The values of market data that the gateway sends, under its own names for them."""

from enum import IntEnum


class Update(IntEnum):
    """MarketUpdate's updateType."""

    BEST_BID = 1
    BEST_OFFER = 2
    NEW_BID = 3
    NEW_OFFER = 4
    CHANGED_BID = 5
    CHANGED_OFFER = 6
    TRADE = 24
    BUST = 50
    BID_SUMMARY = 90
    OFFER_SUMMARY = 97
    CLEAR_BOOK = 254


class Action(IntEnum):
    """OrderUpdate's actionType."""

    NEW = 1
    DELETE = 2
    DELETE_ALL = 3
    CHANGE = 4
    RETRANSMISSION = 5
    REQUEUE = 6


class BookState(IntEnum):
    INACCESSIBLE = 1
    CLOSED = 2
    CALL = 3
    UNCROSSING = 4
    CONTINUOUS = 5
    HALTED = 6
    CONTINUOUS_UNCROSSING = 7
    SUSPENDED = 8
    RESERVED = 9


class Notice(IntEnum):
    """TechnicalNotification's type."""

    BOOK_RESENT = 1
    TRADES_BEGIN = 10
    TRADES_END = 11


class TradeType(IntEnum):
    CONVENTIONAL = 1
    BUST = 24
