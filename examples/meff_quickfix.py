"""A MEFF order entry application on QuickFIX, which takes itself through blocks ZC, ZI and ZO.

It uses nothing of simvenue's but the FIX port, the HTTP API and two exported dictionaries, against
which QuickFIX validates every message. It needs the bindings: pip install quickfix-ssl

    simvenue dictionary --meff --output MEFF.xml
    simvenue dictionary --meff --transport --output MEFF-FIXT.xml
    python examples/meff_quickfix.py

ZORD08 is for a privileged trader. In the default config that is: --trader 353 ZORD08
"""

import argparse
import contextlib
import json
import os
import socket
import sys
import tempfile
import time
import urllib.error
import urllib.request
import uuid
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path


def read_options():
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    parser.add_argument("cases", nargs="*", default=["ZC", "ZI", "ZO"])
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("SIMVENUE_DATA") or "simvenue-data",
        help="the venue's data folder (default: $SIMVENUE_DATA, or simvenue-data)",
    )
    parser.add_argument("--dictionary", default="MEFF.xml")
    parser.add_argument("--transport", default="MEFF-FIXT.xml")
    parser.add_argument("--member", default="T123")
    parser.add_argument("--trader", default="351")
    parser.add_argument("--password", default="test.meff")
    parser.add_argument("--taic", help="for a venue that asks for one at logon")
    return parser.parse_args()


try:
    import quickfix as fix
except ImportError:
    read_options()  # so that --help works
    sys.exit("This example needs QuickFIX: pip install quickfix-ssl")

# A session for each gateway. MsgSeqNum starts again on each connection: recovery is by ApplSeqNum.
SETTINGS = """
[DEFAULT]
ConnectionType=initiator
BeginString=FIXT.1.1
DefaultApplVerID=FIX.5.0SP2
SenderCompID={member}
TargetCompID=M3
SocketConnectHost=127.0.0.1
SocketNodelay=Y
StartTime=00:00:00
EndTime=00:00:00
HeartBtInt=30
ReconnectInterval=0
ResetOnLogon=Y
UseDataDictionary=Y
TransportDataDictionary={transport}
AppDataDictionary={dictionary}

[SESSION]
SessionQualifier=primary
SocketConnectPort={ports[0]}

[SESSION]
SessionQualifier=secondary
SocketConnectPort={ports[1]}
"""
SIDES, VALIDITIES = {"buy": "1", "sell": "2"}, {"day": "0", "ioc": "3"}
OWN_ACCOUNT = "4"  # LastCapacity (29)
TRADER, EXECUTOR, DECISION_MAKER = "11", "12", "122"  # PartyRole (452)
SHORT_CODES = {DECISION_MAKER: "1001", EXECUTOR: "1002"}
PATIENCE_S = 20


def entries(holder, count_tag):
    return [holder.getGroupRef(n + 1, count_tag) for n in range(holder.groupCount(count_tag))]


@dataclass
class Order:
    names: dict = field(default_factory=dict)  # the tags that name it in a request
    trader: str = ""
    open: int = 0
    cancelled: int = 0
    trades: dict = field(default_factory=dict)  # quantities, by TrdMatchID (880)

    @property
    def traded(self):
        return sum(self.trades.values())


class Picture:
    """All that the application knows, and only from the messages that it has received."""

    def __init__(self):
        self.orders = defaultdict(Order)  # by OrderID (37)
        self.codes, self.statuses, self.sessions = {}, {}, {}
        self.network = None

    def read(self, kind, message):
        get = message.getField
        if kind == "8" and get(150) != "8":
            self.read_execution(message)
        elif kind in ("y", "BK"):
            for entry in entries(message, 146):
                self.codes[entry.getField(55)] = int(entry.getField(48))
                if kind == "BK" and get(980) == "D":
                    del self.codes[entry.getField(55)]
        elif kind == "f":
            self.statuses[get(55)] = int(get(326))
        elif kind == "h":
            self.sessions[int(get(336))] = int(get(340))
        elif kind == "BD":
            self.network = int(entries(message, 936)[0].getField(928))
        elif kind in ("8", "9", "j"):
            print("  rejected:", get(58))

    def read_execution(self, report):
        get = report.getField
        order = self.orders[int(get(37))]
        order.names = {37: get(37), 55: get(55), 54: get(54)}
        parties = {each.getField(452): each.getField(448) for each in entries(report, 453)}
        order.trader = parties.get(TRADER, "")
        if get(150) == "F":  # an amendment has the id of the trade that it replaces
            order.trades[get(880)] = int(get(32))
        elif get(150) == "H":
            order.trades.pop(get(880), None)
        elif get(150) == "4":
            order.cancelled += order.open
        order.open = int(get(151))


class Engine(fix.Application):
    """It runs on the caller's thread, inside `wait`, so nothing needs a lock."""

    def __init__(self, options, ports, picture):
        super().__init__()
        self.options, self.picture = options, picture
        self.sessions, self.session = {}, None
        self.application_id, self.last_number, self.recovery = None, 0, {}
        self.repeats, self.heartbeat, self.refusal, self.invalid = 0, None, "", []
        with tempfile.NamedTemporaryFile("w") as file:
            file.write(SETTINGS.format(ports=ports, **vars(options)))
            file.flush()
            self.settings = fix.SessionSettings(file.name)
        self.store = fix.MemoryStoreFactory()
        self.initiator = fix.SocketInitiator(self, self.store, self.settings)
        for name, session_id in self.sessions.items():
            self.sessions[name] = fix.Session.lookupSession(session_id)
            self.sessions[name].logout()  # or it would connect at once

    def wait(self, condition=lambda: True):
        give_up = time.monotonic() + PATIENCE_S
        while self.initiator.poll() and not condition():
            if time.monotonic() > give_up:
                raise TimeoutError("the venue does not answer")
            time.sleep(0.001)

    def log_on(self, gateway, after):
        after = self.last_number if after is None else after
        self.recovery = {1180: self.application_id, 1181: after} if self.application_id else {}
        self.session, self.repeats, self.refusal = self.sessions[gateway], 0, ""
        self.session.logon()
        self.wait(lambda: self.session.isLoggedOn() or self.refusal)
        if self.refusal:
            raise ConnectionRefusedError(self.refusal)

    def send(self, kind, fields, parties=None):
        message = fix.Message()
        message.getHeader().setField(35, kind)
        for tag, value in fields.items():
            message.setField(tag, str(value))
        for role, name in (parties or {}).items():
            party = fix.Group(453, 448)
            for tag, value in ((448, name), (447, "P"), (452, role)):
                party.setField(tag, value)
            message.addGroup(party)
        self.session.send(message)

    def request(self, kind, fields, parties=None):
        now = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())
        self.send(kind, {11: uuid.uuid4().hex[:12], 60: now} | fields, parties)

    def catch_up(self):
        """Whatever the venue sent before its answer to a test request has then been read."""
        self.send(fix.MsgType_TestRequest, {112: (token := uuid.uuid4().hex)})
        self.wait(lambda: self.heartbeat == token)

    def onCreate(self, session):
        self.sessions[session.getSessionQualifier()] = copy = fix.SessionID()
        copy.fromString(session.toString())

    def onLogon(self, session):
        pass

    def onLogout(self, session):
        self.session.logout()  # it stays away until it is told

    def toApp(self, message, session):
        message.getHeader().setField(50, self.options.trader)

    def toAdmin(self, message, session):
        self.toApp(message, session)
        kind, options = message.getHeader().getField(35), self.options
        if kind == fix.MsgType_Logon:
            user = {553: options.member + options.trader, 554: options.password}
            taic = {58: options.taic} if options.taic else {}
            for tag, value in (user | taic | self.recovery).items():
                message.setField(tag, str(value))
        elif kind == fix.MsgType_Reject:
            self.invalid.append(message.toString().replace("\x01", "|"))

    def fromAdmin(self, message, session):
        kind = message.getHeader().getField(35)
        if kind == fix.MsgType_Heartbeat and message.isSetField(112):
            self.heartbeat = message.getField(112)
        elif kind == fix.MsgType_Logout and message.isSetField(58):
            self.refusal = message.getField(58)

    def fromApp(self, message, session):
        if message.isSetField(1181):
            application_id, number = message.getField(1180), int(message.getField(1181))
            if application_id == self.application_id and number <= self.last_number:
                self.repeats += 1
                return
            self.application_id, self.last_number = application_id, number
        self.picture.read(message.getHeader().getField(35), message)


class Trader:
    """A method for each of the certifier's actions, and one for each of its questions."""

    def __init__(self, options, ports):
        self.picture = Picture()
        self.engine = Engine(options, ports, self.picture)

    def connect(self, gateway="primary", after=None):
        self.picture.codes.clear()  # the logon brings the whole list again
        self.engine.log_on(gateway, after)

    def log_out(self):
        self.engine.session.logout()
        self.engine.wait(lambda: not self.engine.session.isLoggedOn())

    def disconnect(self):
        self.engine.session.disconnect()

    def enter_orders(self, orders):
        for order in orders:
            terms = {55: order["symbol"], 54: SIDES[order["side"]], 38: order["quantity"], 40: 2}
            terms |= {44: order["price"], 59: VALIDITIES[order["validity"]], 29: OWN_ACCOUNT}
            terms[18] = "o" if order["cancel_on_disconnect"] else "n"
            self.engine.request("D", terms, SHORT_CODES)

    def modify_order(self, order_id, quantity, price):
        self.engine.request("G", self.order(order_id).names | {38: quantity, 40: 2, 44: price})

    def cancel_order(self, order_id):
        self.engine.request("F", self.order(order_id).names)

    def cancel_all(self, quotes):
        self.engine.request("q", {530: 7})

    def order(self, order_id):
        self.engine.wait(lambda: order_id in self.picture.orders)
        return self.picture.orders[order_id]

    def order_quantity(self, state, order_ids):
        return sum(getattr(self.picture.orders[each], state) for each in order_ids)

    def originating_trader(self, order_id):
        return self.picture.orders[order_id].trader

    def recovered_messages(self):
        return self.engine.repeats

    def network_status(self):
        return self.picture.network

    def session_status(self, trading_session):
        return self.picture.sessions.get(trading_session)

    def contract_status(self, symbol, security_code):
        return self.picture.statuses.get(symbol)

    def contract_count(self):
        return len(self.picture.codes)

    def security_code(self, symbol):
        return self.picture.codes.get(symbol)


def certify(options, trader):
    """Do each step, and answer if it is a question. Gives the report."""

    def api(path, body=None):
        request = urllib.request.Request(
            f"{(options.data / 'admin.url').read_text()}/api/certifications{path}",
            data=None if body is None else json.dumps(body).encode(),
            headers={"Authorization": f"Bearer {(options.data / 'admin.token').read_text()}"},
        )
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as response:
            return json.load(response)

    session, last = f"M3.{options.member}{options.trader}", 0
    run = api("", {"session": session, "cases": options.cases, "timeout_s": PATIENCE_S})
    try:
        while run["state"] == "running":
            trader.engine.wait()
            run = api(f"/{run['id']}?after={last}&wait_s=0.2")
            if (step := run["step"]) is None or step["number"] <= last:
                continue
            last, parameters = step["number"], step["parameters"]
            print(f"{step['case']}: {step['text']}")
            name = parameters.pop("question", step["action"])
            if not hasattr(trader, name):
                raise NotImplementedError(f"this application cannot do the step `{name}`")
            if step["action"] == "answer":
                trader.engine.catch_up()
                value = getattr(trader, name)(**parameters)
                api(f"/{run['id']}/answer", {"step": last, "value": value})
            else:
                getattr(trader, name)(**parameters)
    finally:
        if run["state"] == "running":  # or the venue would take no other run
            with contextlib.suppress(urllib.error.HTTPError):  # it may have just ended by itself
                api(f"/{run['id']}/pause", {})
    return api(f"/{run['id']}/report.json")


def leave(status, last_words):
    print(last_words, flush=True)
    os._exit(status)  # the bindings can crash while they are torn down


def ports_of(data, endpoint):
    """A venue that was killed leaves its file behind, so see that it answers."""
    try:
        endpoints = json.loads((data / "endpoints.json").read_text())
        socket.create_connection(("127.0.0.1", *endpoints["http"]), timeout=10).close()
    except OSError:
        sys.exit(f"No venue is running on {data}. Start one with: simvenue run")
    return endpoints.get(endpoint) or sys.exit(f"The venue on {data} has no {endpoint}.")


def main():
    options = read_options()
    ports = ports_of(options.data, "meff-fix/M3")
    for path in (options.dictionary, options.transport):
        if not Path(path).is_file():  # QuickFIX would abort
            leave(
                1, f"Stopped: there is no {path}. Write it with `simvenue dictionary`: see --help"
            )

    try:
        trader = Trader(options, ports)
        report = certify(options, trader)
    except urllib.error.HTTPError as error:
        leave(1, f"Stopped: {json.load(error)['error']}")
    except (OSError, NotImplementedError) as error:
        leave(1, f"Stopped: {error}")
    for case in report["cases"]:
        print(case["id"], case["verdict"], case["reason"])
    for reject in trader.engine.invalid:
        print("QuickFIX refused a message:", reject)
    [standing] = report["conformance"]
    taic = standing["taic"] or f"none until these pass: {' '.join(standing['outstanding'])}"
    failed = trader.engine.invalid or any(case["verdict"] != "pass" for case in report["cases"])
    leave(int(bool(failed)), f"Simulated TAIC: {taic}")


if __name__ == "__main__":
    main()
