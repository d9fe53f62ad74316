"""The names that the standard gateway's market data needs."""


class MarketDataTags:
    pass


class MarketDataTypes:
    pass
