"""The names that the standard gateway's orders and reports need."""


class OrderTags:
    Spread = 218
    Yield = 236
    PriceType = 423
    OrderPercent = 516
    MassStatusReqType = 585
    Price2 = 640
    CopyMsgIndicator = 797
    PegMoveType = 835
    PegScope = 840
    TargetStrategy = 847
    TargetStrategyParameters = 848
    ParticipationRate = 849
    LastLiquidityInd = 851
    TotNumReports = 911
    LastRptRequested = 912
    NoStrategyParameters = 957
    SecondaryDisplayQty = 1082
    DisplayWhen = 1083
    DisplayMethod = 1084
    DisplayLowQty = 1085
    DisplayHighQty = 1086
    DisplayMinIncr = 1087
    RefreshQty = 1088
    MatchIncrement = 1089
    MaxPriceLevels = 1090
    PriceProtectionScope = 1092
    PegPriceType = 1094
    PegSecurityID = 1097
    PegSymbol = 1098
    TriggerType = 1100
    TriggerAction = 1101
    TriggerPrice = 1102
    TriggerPriceType = 1107
    MarketSegmentID = 1300
    MarketID = 1301
    NoTargetPartyIDs = 1461
    ExposureDuration = 1629
    # These two are in no standard. CME and Coinbase have them.
    SelfMatchID = 7928
    SelfMatchInstruction = 8000


class OrderTypes:
    pass
