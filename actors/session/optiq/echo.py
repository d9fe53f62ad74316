"""What answers repeat of a request. It travels to the trading unit and back in the memo."""

import msgspec

from simvenue.codecs.market import Memo

CROSS_PARTITION = 1 << 3  # in ackQualifiers

_CLIENT = "c="


class Echo(msgspec.Struct, array_like=True, gc=False):
    """The one without values stands for what nobody asked for."""

    session: str = ""
    template: int | None = None
    client_order_id: int | None = None
    sending_ns: int | None = None
    received_ns: int | None = None
    passed_on_ns: int | None = None
    execution_code: int | None = None
    indicators: int = 0
    qualifiers: int = 0


UNASKED = Echo()

_encode = msgspec.json.Encoder().encode
_decode = msgspec.json.Decoder(Echo).decode


def text_of(echo: Echo) -> str:
    return _encode(echo).decode()


def memo_of(echo: Echo, client_code: int | None) -> Memo:
    """The client's short code is an entry of its own, which outlasts a change that has none."""
    text = text_of(echo)
    return (text,) if client_code is None else (text, f"{_CLIENT}{client_code}")


def echo_in(memo: Memo) -> Echo:
    """An order that the operator entered has no memo."""
    return _decode(memo[0]) if memo else UNASKED


def client_code_in(memo: Memo) -> int | None:
    has_one = len(memo) > 1 and memo[1].startswith(_CLIENT)
    return int(memo[1][len(_CLIENT) :]) if has_one else None


def short_codes(memo: Memo, echo: Echo) -> tuple[dict[str, int | None], ...]:
    """The group MiFIDFields."""
    if echo is UNASKED:
        return ()
    entry = {
        "executionWithinFirmShortCode": echo.execution_code,
        "clientIdentificationShortCode": client_code_in(memo),
        "miFIDIndicators": echo.indicators,
    }
    return (entry,)
