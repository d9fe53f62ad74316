"""Real QuickFIX needs the exported dictionaries, and with them accepts all that we send."""

import subprocess
import sys
import threading
from pathlib import Path

import pytest

from simvenue.codecs.fix.meff_layouts import MEFF
from tests.rig.engine import QUICKFIX_PYTHON
from tests.rig.member import BUY, Message, frame
from tests.rig.trader import FUTURE
from tests.rig.waiting import wait_for

STOCK = Path(sys.prefix, "share", "quickfix")
ONLY_FROM_MEMBERS = set("DFGHqSiZoRcxegV")
ONLY_MARKET_DATA = set("WXY")
NOT_SENT_HERE = ONLY_FROM_MEMBERS | ONLY_MARKET_DATA | {"B"}  # News needs pruning
ON_BOTH_PORTS = {*"012345Ajyfh", "BK", "BD"}


class Engine:
    def __init__(self, *arguments):
        command = [QUICKFIX_PYTHON, Path(__file__).with_name("quickfix_trader.py"), *arguments]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self.process = subprocess.Popen(list(map(str, command)), text=True, bufsize=1, **pipes)
        self.logons, self.refused = [], []
        self.received = {"trading": [], "data": []}
        threading.Thread(target=self._read, daemon=True).start()

    def types(self, port):
        return {each[35] for each in self.received[port]}

    def ask(self, port, *lines, until):
        before = len(self.received[port])
        self.process.stdin.write("".join(f"{port} {line}\n" for line in lines))
        wait_for(lambda: self.refused or until in (m[35] for m in self.received[port][before:]))
        assert self.refused == []

    def _read(self):
        for line in self.process.stdout:
            port, label, text = line.rstrip("\n").split(" ", 2)
            kept = {"logon": self.logons, "refused": self.refused, "received": self.received[port]}
            kept[label].append(Message(text.encode()))


@pytest.fixture
def start_engine(meff, join, exported_dictionary, tmp_path):
    started = []

    def start(application=None):
        join().log_out()
        transport, ours = (exported_dictionary.with_name(n) for n in ("MEFF-FIXT.xml", "MEFF.xml"))
        ports = (meff.endpoints[f"meff-{kind}/M3"][0] for kind in ("fix", "md"))
        started.append(Engine(tmp_path / "client.cfg", transport, application or ours, *ports))
        return started[-1]

    yield start
    for engine in started:
        engine.process.kill()
        engine.process.wait()


def test_with_the_stock_dictionary_the_same_initiator_refuses_a_session_status(start_engine):
    engine = start_engine(STOCK / "FIX50SP2.xml")
    assert wait_for(lambda: [each for each in engine.refused if each[372] == "h"])
    assert "h" not in engine.types("trading") | engine.types("data")


def test_the_tests_own_client_does_not_pass_a_wrong_value(trader):
    report = repr(trader.rest(BUY, 1, 9000)).replace("|39=0|", "|39=Z|")
    spoilt = frame(report.split("|", 2)[2].rpartition("10=")[0], "FIXT.1.1")
    with pytest.raises(AssertionError, match="IncorrectTagValue"):
        trader.validate(Message(spoilt))


def test_a_real_initiator_accepts_every_type_that_the_venue_sends(meff, start_engine):
    engine = start_engine()
    listed = meff.get("meff/M3/contracts")
    *_, one, other = (each["symbol"] for each in listed if each["contract"]["kind"] == "option")
    sides = "552=2|54=1|453=1|448=T123|447=D|452=13|54=2|453=1|448=T124|447=D|452=13"
    record = "29=1|1724=5|2362=7|2667=1|2593=1|2594=2|2595=Y|232=1|233=RTLCLI|234=Y"
    wait_for(lambda: len(engine.logons) == 2)
    for port, sub_id in (("trading", ""), ("data", ".md")):
        engine.ask(port, "g 335=hours|263=0", "x 320=a|55=NONE", until="j")
        engine.ask(port, "x 263=0", until="3")
        engine.ask(port, "skip", "1 112=early", until="2")
        engine.ask(port, "1 112=after the gap", until="0")
        engine.ask(port, "forget", "1 112=lost", until="4")
        meff.post(f"sessions/M3.T123351{sub_id}/ping")
    engine.ask("data", "V 262=a|263=1", "V 262=a|263=1", until="Y")
    for request, answer in (
        (f"D 11=a|55={FUTURE}|54=1|38=5|40=2|44=9000|18=o|{record}", "8"),
        (f"D 11=b|55={FUTURE}|54=2|38=2|40=1", "8"),
        ("F 11=c|41=none", "9"),
        ("q 11=d|530=7", "r"),
        ("o 513=e|514=0", "p"),
        (f"S 117=f|55={FUTURE}|132=8000|133=12000|134=1|135=1", "AI"),
        (f"AE 571=g|856=0|55={FUTURE}|32=100|31=10000|{sides}", "AE"),
        (f"R 131=h|146=1|55={FUTURE}|54=1|38=10", "AJ"),
        (f"8 37=1|17=i|150=4|39=4|55={FUTURE}|54=1|151=0|14=0", "BN"),
        (f"c 320=j|321=1|555=2|600={one}|623=1|624=1|600={other}|623=1|624=2", "d"),
        (f"6 23=k|28=N|55={one}|54=1|27=10", "6"),
    ):
        engine.ask("trading", request, until=answer)
    [trade] = meff.get(f"trades?symbol={FUTURE}")
    meff.post(f"trades/{trade['id']}/correct", quantity=1)
    meff.post(f"trades/{trade['id']}/bust")
    meff.kill("meff-M3")
    for port in engine.received:
        wait_for(lambda port=port: any(each.get(928) == "1" for each in engine.received[port]))
        engine.ask(port, "x 320=b|55=NONE", until="j")
    meff.post("clock/roll")
    wait_for(lambda: all("5" in engine.types(port) for port in engine.received))

    assert engine.refused == []
    assert engine.types("trading") - {"B"} == set(MEFF.layouts) - NOT_SENT_HERE
    assert engine.types("data") == ON_BOTH_PORTS | ONLY_MARKET_DATA
