"""MEFF's messages: FIX 5.0 SP2 on FIXT.1.1. The tables read as those of `layouts`."""

import string
from dataclasses import replace

from simvenue.codecs.fix.fields import MEFF_FIELDS
from simvenue.codecs.fix.layouts import FIXT11, Layout, admin_layouts, parse_slots

_APPLICATION = "1180 1181"
_PARTIES = "453[448 447 452 2376 802[523 803]]"
_STIPULATIONS = "232[233 234]"
_CLIENT_DATA = f"1 {_PARTIES} 29 1724 2593[2594 2595] 2362 2964 2667 {_STIPULATIONS}"
_NAME = "55 48 22"
_CONTRACT = f"{_NAME} 167 541 201 202 1193 1244"
_LEGS = "555[600 623 624 566]"
_DEFINITION = f"{_CONTRACT} 461 1151 1227 231 969 15 107 711[311] {_LEGS}"
_OWN_IDS = "526 583"
_ORDER = f"11! {_OWN_IDS} {_NAME} 54! 60 38! 40! 44 99 59 18 110 111 1138 {_CLIENT_DATA}"
_PRICES = "132 133 134 135"
_REGISTRATION = f"513! 514! 508 {_NAME} 1151 1227 {_CLIENT_DATA}"
_ENTRY = "270 271 346 1003"

_INBOUND = [
    ("D", "NewOrderSingle", _ORDER),
    ("F", "OrderCancelRequest", f"11! 41 37 {_OWN_IDS} {_NAME} 54 60 38 {_PARTIES}"),
    ("G", "OrderCancelReplaceRequest", f"41 37 {_ORDER}"),
    ("H", "OrderStatusRequest", f"11 37 790 {_NAME} 54 {_PARTIES}"),
    ("q", "OrderMassCancelRequest", f"11! 526 530! {_NAME} 54 1 1151 1227 60 {_PARTIES}"),
    ("S", "Quote", f"117! 1166 {_NAME} {_PRICES} 60 {_PARTIES}"),
    ("i", "MassQuote", f"117! 293 294 {_PARTIES} 296![302 304 295[299 {_NAME} {_PRICES}]]"),
    ("Z", "QuoteCancel", f"117 1166 298! {_NAME} 1151 1227 {_PARTIES} 295[{_NAME} 1151 1227]"),
    ("o", "RegistrationInstructions", _REGISTRATION),
    ("R", "QuoteRequest", f"131! 1171 1172 146![{_CONTRACT} 537 54 38 44 {_PARTIES}]"),
    ("c", "SecurityDefinitionRequest", f"320! 321 {_LEGS}"),
    ("x", "SecurityListRequest", f"320! 559 263 {_NAME}"),
    ("e", "SecurityStatusRequest", f"324! 263 {_NAME}"),
    ("g", "TradingSessionStatusRequest", "335! 263"),
    ("V", "MarketDataRequest", f"262! 263! 264 265 267[269] 146[{_NAME}]"),
    ("j", "BusinessMessageReject", "45 372! 379 380! 58"),
    ("6", "IOI", f"23! 28! 26 {_NAME} 54! 27! 44 25 60"),
    (
        "AE",
        "TradeCaptureReport",
        f"""{_APPLICATION} 571! 572 1003 487 856 574 828 880 {_CONTRACT} 32 31 75 60
        552[54 {_PARTIES} 1]""",
    ),
    (
        "AJ",
        "QuoteResponse",
        f"""{_APPLICATION} 693! 117! 131 694! 537 574 39 {_NAME} 54 38 44 {_PRICES} 14 60
        {_PARTIES} {_STIPULATIONS}""",
    ),
    (
        "8",
        "ExecutionReport",
        f"""{_APPLICATION} 37! 11 41 17! 19 150! 39! 103 {_NAME} 54! 38 40 44 99 59 18 110 111 32 31
        151! 14! 6 60 {_OWN_IDS} 790 378 880 828 829 442 1057 29002 58 {_CLIENT_DATA}""",
    ),
]
_OUTBOUND = [
    ("9", "OrderCancelReject", f"37! 11! 41 {_OWN_IDS} 39! 434! 102 60 58"),
    ("r", "OrderMassCancelReport", "11 526 37! 1369! 530! 531! 532 533 55 54 1151 1227 60 58"),
    (
        "AI",
        "QuoteStatusReport",
        f"{_APPLICATION} 117 1166 {_NAME} {_PRICES} 297! 39 60 58 {_PARTIES}",
    ),
    ("p", "RegistrationInstructionsResponse", f"{_APPLICATION} 513! 514! 508! 506! 496"),
    ("B", "News", f"{_APPLICATION} 148! 33![58!]"),
    ("BN", "ExecutionAcknowledgement", "37! 17! 1036! 127 55 54! 38 58"),
    ("BD", "NetworkCounterpartySystemStatusResponse", "937! 932! 936![930 928]"),
    ("h", "TradingSessionStatus", "335 336! 625 340! 325 60"),
    ("f", "SecurityStatus", f"324 {_NAME} 326 327 332 333 325 60"),
    ("y", "SecurityList", f"320 560 393 893 146[{_DEFINITION}]"),
    ("BK", "SecurityListUpdateReport", f"320 980 146[{_DEFINITION}]"),
    ("d", "SecurityDefinition", f"320 322 323 {_DEFINITION} 58"),
    ("W", "MarketDataSnapshotFullRefresh", f"262 55! 779 83 268![269 {_ENTRY}]"),
    ("X", "MarketDataIncrementalRefresh", f"262 268![279 269 55 {_ENTRY} 83]"),
    ("Y", "MarketDataRequestReject", "262! 281 58"),
]
_LAYOUTS = [
    *admin_layouts(f"1137! 464 789 925 1408 1409 58 {_APPLICATION} 21504 29001", "1130 1131"),
    *(Layout(kind, name, parse_slots(tags)) for kind, name, tags in _INBOUND),
    *(Layout(kind, name, parse_slots(tags), inbound=False) for kind, name, tags in _OUTBOUND),
]
_TWO_LETTERS = (first + second for first in "ABC" for second in string.ascii_uppercase)

MEFF = replace(
    FIXT11,
    layouts={layout.type: layout for layout in _LAYOUTS},
    fields=MEFF_FIELDS,
    standard_types=frozenset([*string.digits, *string.ascii_letters, *_TWO_LETTERS]),
    standard_tags=frozenset(range(1, 5000)),
    application_version="9",
    ignores_standard_tags=True,
)
