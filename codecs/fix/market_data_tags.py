"""The names that the standard gateway's market data needs."""


class MarketDataTags:
    MDEntryDate = 272
    MDEntryTime = 273
    MDEntryID = 278
    DeleteReason = 285
    MDEntryPositionNo = 290
    TotalNumSecurities = 393
    RoundLot = 561
    MinTradeVol = 562
    TradSesStatusRejReason = 567
    MDPriceLevel = 1023


class MarketDataTypes:
    pass
