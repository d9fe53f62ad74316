"""The names that the standard gateway's session layer needs, beyond the CCG's and MEFF's."""


class SessionTags:
    PartyIDSource = 447
    PartyRole = 452
    AccountType = 581
    MassStatusReqType = 585
    TradingSessionSubID = 625
    PartySubIDType = 803
    SessionStatus = 1409


class SessionTypes:
    OrderMassStatusRequest = "AF"
