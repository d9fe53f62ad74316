"""What the documents leave open, and the choices made here: the config's `[optiq.assumed]`.

docs/fidelity.md explains each, and a test holds it to this list.
"""

from typing import Annotated, Literal

import msgspec
from msgspec import Meta, field

_Code = Annotated[int, Meta(ge=0, le=65534)]
_Count = Annotated[int, Meta(ge=0, le=10**6)]

TRADE_IDENTIFIER_PATTERN = r"\A([A-Za-z0-9-]|\{(index|execution)(:0([1-9]|1[0-6])[dX])?\}){0,16}\Z"


class _Table(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    pass


class ErrorCodes(_Table, frozen=True):
    """The first digit is the exchange's class. Only 2101 and 2120 are its own codes."""

    # Inconsistent
    mismatch: _Code = 1901
    malformed: _Code = 1902
    # Forbidden
    unknown_order: _Code = 2101
    collar: _Code = 2120
    phase: _Code = 2901
    permission: _Code = 2902
    unsupported: _Code = 2903
    limit: _Code = 2904
    throttled: _Code = 2905
    queue_full: _Code = 2906
    other: _Code = 2999
    # Invalid
    unknown_instrument: _Code = 3901
    price: _Code = 3902
    quantity: _Code = 3903
    validity: _Code = 3904
    invalid_value: _Code = 3905
    unknown_message: _Code = 3906
    # Missing
    missing_field: _Code = 4901
    missing_short_code: _Code = 4902
    # System failure
    unavailable: _Code = 5901
    set_aside: _Code = 5902
    reports_lost: _Code = 5903


class KillReasons(_Table, frozen=True):
    """For the endings whose killReason the documents do not give."""

    mass_cancel: _Code = 1
    end_of_day: _Code = 5
    expiry: _Code = 2
    not_executable: _Code = 8
    fail_over: _Code = 3


class FailOver(_Table, frozen=True):
    sequence_jump: _Count = 1000
    sends_lists: Literal["fail-over", "first-logon"] = "fail-over"
    resynchronization_base: Annotated[int, Meta(ge=0, le=65_000)] = 0
    gateway_cancels_orders: bool = True
    unit_cancels_orders: bool = False
    kills_cleared_orders: bool = False


class Assumptions(_Table, frozen=True):
    # The session
    oldest_schema_version: _Code = 100
    sequence_reject_code: Annotated[int, Meta(ge=1, le=7)] = 3
    null_last_number_resends_all: bool = False
    resend_has_new_time: bool = False
    repeats_after_roll: bool = False
    answers_logout: bool = True
    max_unknown_messages: _Count = 100
    # The throttle
    queue_factor: Annotated[int, Meta(ge=0, le=100)] = 5
    excess_factor: _Count = 20
    bytes_per_message: Annotated[int, Meta(ge=1, le=65535)] = 256
    # Orders
    fill_has_client_order_id: bool = False
    trade_identifier: Annotated[str, Meta(pattern=TRADE_IDENTIFIER_PATTERN)] = (
        "{index:08X}{execution:08X}"
    )
    prices_before_fills: bool = False
    acknowledges_call: bool = False
    acknowledges_sweep: bool = False
    tells_own_session: bool = True
    collar_confirmation_s: Annotated[float, Meta(ge=0, le=86_400)] = 30
    cancels_at_end_of_day: bool = False

    errors: ErrorCodes = field(default_factory=ErrorCodes)
    kill_reasons: KillReasons = field(default_factory=KillReasons)
    fail_over: FailOver = field(default_factory=FailOver)
