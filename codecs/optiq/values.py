"""The values of order entry that the venue acts on, under its own names for them."""

from enum import IntEnum

SESSION_MESSAGES = frozenset(  # they carry no sequence number
    ("Logon", "LogonAck", "LogonReject", "Logout", "Heartbeat", "TestRequest", "TechnicalReject")
)

PERSISTENT = 1 << 3  # in executionInstruction: the order outlives its session's connection
QUEUED = 1 << 1  # in ackQualifiers: the request waited for the throttle


class Side(IntEnum):
    BUY = 1
    SELL = 2
    CROSS = 3


class OrderType(IntEnum):
    MARKET = 1
    LIMIT = 2
    STOP = 3
    STOP_LIMIT = 4
    MARKET_TO_LIMIT = 6
    ICEBERG = 10


class TimeInForce(IntEnum):
    DAY = 0
    GTC = 1
    AUCTION = 2
    IOC = 3
    FOK = 4
    GTT = 5
    GTD = 6
    CLOSING_AUCTION = 7


class AckType(IntEnum):
    NEW = 0
    REPLACED = 1
    CREATED_BY_OPERATIONS = 2
    STOP_TRIGGERED = 3
    COLLAR_CONFIRMED = 4
    ICEBERG_REFILLED = 5
    MARKET_TO_LIMIT_PRICED = 6
    STATUS = 17


class AckPhase(IntEnum):
    CONTINUOUS = 1
    CALL = 2
    HALT = 3
    CLOSED = 4
    TRADING_AT_LAST = 5
    RESERVED = 6
    SUSPENDED = 7
    UNCROSSING = 9


class KillReason(IntEnum):
    CLIENT = 1
    EXPIRED = 2
    MARKET_OPERATIONS = 3
    CORPORATE_EVENT = 4
    DONE_FOR_DAY = 5
    EMPTY_BOOK = 6
    SELF_TRADE = 7
    IOC_REMAINDER = 8
    DISCONNECTION = 11
    KILL_SWITCH = 17
    STATIC_COLLAR = 18


class LogonRejectCode(IntEnum):
    UNKNOWN_ID = 1
    UNAVAILABLE = 2
    BAD_SEQUENCE_NUMBER = 3
    ALREADY_LOGGED_ON = 4
    DISABLED = 5
    BAD_QUEUEING_INDICATOR = 6
    BAD_FORMAT = 7


class LogoutReason(IntEnum):
    REGULAR = 0
    END_OF_DAY = 1
    TOO_MANY_UNKNOWN_MESSAGES = 2
    TOO_MANY_MESSAGES = 3
    TOO_MANY_BYTES = 4
    TOO_MANY_MESSAGES_AND_BYTES = 5
    MARKET_OPERATIONS = 6
