"""The binary API's codes for sessions, contracts and their states. Our FIX sends them too."""

from simvenue.codecs.contracts import Contract, ContractKind, Hours
from simvenue.codecs.market import Phase
from simvenue.codecs.market_data import ContractStatus, SessionStatus

MARKET, SEGMENT = "BMEX", "XMRV"
TRADING_SESSIONS = {Hours.INDEX_FUTURES: 100, Hours.NORMAL: 105, Hours.BOND_FUTURES: 107}
# The session's sub id and status, and the contract's status
_PHASES = {
    Phase.OPENING_CALL: (2, 4, 21),
    Phase.CONTINUOUS: (3, 2, 17),
    Phase.CLOSING_CALL: (4, 5, 21),
    Phase.CLOSED: (204, 3, 18),
}
_SESSION_HALTED, _UNAVAILABLE, _BY_SURVEILLANCE = 1, 18, 101


def session_codes(status: SessionStatus) -> tuple[int, int, int]:
    """TradingSessionID, TradingSessionSubID and TradSesStatus."""
    sub_id, code, _ = _PHASES[status.phase]
    return TRADING_SESSIONS[status.hours], sub_id, _SESSION_HALTED if status.halted else code


def contract_codes(status: ContractStatus) -> tuple[int, int]:
    """SecurityTradingStatus, and the reason for a halt."""
    return (_UNAVAILABLE, _BY_SURVEILLANCE) if status.halted else (_PHASES[status.phase][2], 0)


def cfi_code(contract: Contract) -> str:
    """ISO 10962, with X for what is not known."""
    if contract.legs:
        return "KMXXXX"
    delivery = "C" if contract.cash_settled else "P"
    if contract.kind is not ContractKind.OPTION:
        return f"FXX{delivery}XX"
    return f"O{'P' if contract.put else 'C'}{'E' if contract.cash_settled else 'A'}X{delivery}X"
