"""`simvenue init --from`: the config for a QuickFIX settings file."""

import re
import shlex
import shutil
import socket
import subprocess
from contextlib import ExitStack

import pytest

from simvenue.ops.config import load_config
from simvenue.ops.config.quickfix.next_steps import next_steps
from simvenue.ops.config.quickfix.plan import Plan
from simvenue.ops.drill.setup import Setup
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from tests.rig.engine import QUICKFIX_PYTHON
from tests.rig.initiator import REPOSITORY
from tests.rig.member import frame, stamp
from tests.rig.standard import FIX42, FIX44, FIXT, STOCK, STOCK_TRANSPORT, StandardMember
from tests.rig.venue import Venue, one_line_error, simvenue
from tests.rig.waiting import wait_for

PLAIN = """[DEFAULT]
ConnectionType=initiator
SocketConnectHost=127.0.0.1
SocketConnectPort=5001
FileStorePath=store
[SESSION]
BeginString=FIX.4.4
SenderCompID=ACME
TargetCompID=BROKER
"""
AGAIN = PLAIN[PLAIN.index("[SESSION]") :]
REAL = """[DEFAULT]
ConnectionType=initiator
SocketConnectHost=localhost
SocketConnectPort={0}
FileStorePath=store
StartTime=00:00:00
EndTime=00:00:00
HeartBtInt=30
ReconnectInterval=1
SenderCompID=live.acme:7
TargetCompID=BROKER
Password=s3cret-word
{1}
"""
REAL_SESSIONS = (
    "BeginString=FIX.4.4\nDataDictionary=spec/own.xml\nSessionQualifier=orders",
    "BeginString=FIX.4.4\nDataDictionary=spec/own.xml\nSessionQualifier=copy\nSocketConnectPort={}",
    f"BeginString=FIX.4.2\nDataDictionary={STOCK[FIX42]}\nResetOnLogon=Y\nSenderCompID=CLIENT1",
    f"BeginString=FIXT.1.1\nDefaultApplVerID=FIX.5.0SP2\nAppDataDictionary={STOCK[FIXT]}\n"
    f"TransportDataDictionary={STOCK_TRANSPORT}",
)


@pytest.fixture
def init(tmp_path):
    def run(text, encoding="utf-8"):
        source, config = tmp_path / "client.cfg", tmp_path / "simvenue.toml"
        source.write_bytes(text.encode(encoding))
        plan = Plan(source)
        config.write_text(plan.text(tmp_path))
        said = " ".join(" ".join(next_steps(plan, source, config)).split())
        assert "s3cret" not in said + config.read_text()
        return load_config(config), said

    return run


def test_real_quickfix_logs_on_and_trades_with_its_own_file(tmp_path, exported_dictionary):
    with socket.create_server(("127.0.0.1", 0)) as a, socket.create_server(("127.0.0.1", 0)) as b:
        first, second = a.getsockname()[1], b.getsockname()[1]
    (tmp_path / "spec").mkdir()
    shutil.copy(STOCK[FIX44], tmp_path / "spec/own.xml")
    sessions = "\n".join(f"[SESSION]\n{each}" for each in REAL_SESSIONS).format(second)
    (tmp_path / "client.cfg").write_text(REAL.format(first, sessions))
    venue = Venue(tmp_path, exported_dictionary)
    said = simvenue("init", venue.config, "--from", "client.cfg", "--force", cwd=tmp_path).stdout
    venue.config.write_text("meff.markets = []\n" + venue.config.read_text())
    ports = Setup("live.acme_7", [], venue.config, first).fixed_ports
    assert ports == {"fix": first, f"fix/{second}": second}
    venue.data.mkdir()
    DataFolder(venue.data).keep_ports(ports)
    names = ["live.acme_7", "live.acme_7-copy", "CLIENT1", "live.acme_7-FIXT.1.1"]
    with ExitStack() as stack:
        stack.callback(venue.start().close)
        engine = [QUICKFIX_PYTHON, "-P", REPOSITORY / "tests/rig/stock_engine.py", "client.cfg"]
        out = tmp_path / "engine.txt"
        pipes = {"stdin": subprocess.PIPE, "stdout": stack.enter_context(out.open("w"))}
        client = stack.enter_context(subprocess.Popen(engine, cwd=tmp_path, **pipes))
        stack.callback(client.kill)
        wait_for(lambda: all(f" {each} logged on" in venue.output.read_text() for each in names))
        wait_for(lambda: len(re.findall("^logon", out.read_text(), re.MULTILINE)) == len(names))
        terms = f"11=a|21=1|55=VOD LN|54=1|60={stamp()}|38=5|40=2|44=71.5|"
        client.stdin.write(frame(f"35=D|49=CLIENT1|56=BROKER|{terms}") + b"\n")
        client.stdin.flush()
        wait_for(lambda: re.search("^received .*\x01150=0\x01", out.read_text(), re.MULTILINE))
    other = tmp_path / "store/FIX.4.2-CLIENT1-BROKER-live.seqnums"
    other.touch()
    drill = shlex.split(next(each for each in said.splitlines() if "simvenue drill" in each))
    subprocess.run(["sh", "-c", drill[drill.index("--before") + 1]], cwd=tmp_path, check=True)
    assert list((tmp_path / "store").iterdir()) == [other]
    assert "s3cret" not in said + venue.config.read_text()


def test_sub_ids_tell_sessions_apart(init, tmp_path, start_venue):
    init(f"{PLAIN}{AGAIN}SenderSubID=QUOTE\n")
    venue = start_venue((tmp_path / "simvenue.toml").read_text())
    for sub_id, name in (("QUOTE", "ACME-QUOTE"), ("TRADE", "ACME")):
        member = StandardMember(venue, "ACME", target="BROKER")
        member.addresses += f"|50={sub_id}"
        member.log_on()
        wait_for(lambda name=name: f" {name} logged on" in venue.output.read_text())


def test_any_spelling_gives_the_same_sessions(init):
    config, _ = init(PLAIN)
    assert config.ports["fix"] == 5001
    assert config.venue.listing_unit
    assert {*config.venue.sessions} == {*load_config().venue.sessions, "ACME"}
    loose = "; mine\n// too\n[ session ] # one\n beginstring = FIX.4.4 # ours\nSenderCompID=ACME\n"
    loose += "TargetCompID\t=BROKER \n" + PLAIN.partition("[SESSION]")[0].lower()
    for text, encoding in ((PLAIN.replace("\n", "\r\n"), "utf-16"), (loose, "utf-8-sig")):
        assert init(text, encoding)[0].venue.sessions == config.venue.sessions


@pytest.mark.parametrize("port", [8480, 9880, 9901, 8501])
def test_the_client_gets_a_port_of_the_default_config(init, port):
    assert init(PLAIN.replace("5001", str(port)))[0].ports["fix"] == port


@pytest.mark.parametrize(
    ("more", "reset", "words"),
    [
        ("SocketConnectHost=fix.broker.test", "never", "CHANGE IT to 127.0.0.1"),
        ("SocketConnectHost1=192.0.2.1", "never", "Do not start the client until"),
        ("SocketConnectPort1=5002", "never", "Line 10: SocketConnectPort1=5002 is a fail-over"),
        ("SocketConnectPort=${port}", "never", "is a variable. Set it to 9878"),
        ("Password=s3cret\nLogonTag1=554=s3cret", "never", "Lines 10, 11: Credentials are not"),
        ("SSLEnable=Y\nSSLCertificatePassword=s3cret", "never", "--tls-cert venue.crt"),
        ("DataDictionary=FIX44-jar.xml", "never", "names a file that is not here"),
        ("ResetOnLogn=Y", "never", "Is it meant to be ResetOnLogon?"),
        ("ResetOnLogon=Y\nHeartBtInt=30", "logon", "With HeartBtInt=30 a drill cannot"),
        ("StartTime=08:00:00\nEndTime=17:00:00", "day", "only within its hours"),
        ("StartTime=22:00:00\nEndTime=21:00:00", "never", "simvenue ctl reset ACME"),
        ("[SESSION]\nConnectionType=acceptor", "never", "is an acceptor, and is left out"),
    ],
)
def test_a_setting_is_honoured_or_named(init, more, reset, words):
    config, said = init(PLAIN + more)
    assert words in said
    assert (config.host, config.venue.sessions["ACME"].reset) == ("127.0.0.1", reset)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLAIN.replace("initiator", "acceptor"), "line 2: this is an acceptor's file"),
        (PLAIN.replace("4.4", "4.3"), "line 7: BeginString=FIX.4.3 is not supported"),
        (PLAIN + "BeginString=FIXT.1.1\nDefaultApplVerID=7", "line 11: DefaultApplVerID=7 is not"),
        (PLAIN.replace("5001", "5001Password=s3cret"), "line 4: SocketConnectPort must be a whole"),
        (PLAIN.replace("TargetCompID", "Target"), "line 6: this session has no TargetCompID"),
        (PLAIN + "Password s3cret", "line 10: is not a line of QuickFIX settings"),
        (PLAIN + "ResetOnLogon=maybe", "line 10: ResetOnLogon must be Y or N"),
        (PLAIN + f"DataDictionary={STOCK[FIX42]}", "line 10: DataDictionary is for FIX.4.2"),
        (PLAIN + "DataDictionary=client.cfg", "line 10: DataDictionary: "),
        (PLAIN + AGAIN + "SessionQualifier=b", "line 10: this session logs on just as that of"),
        ("", "has no [SESSION]"),
    ],
    ids=lambda each: each[-25:],
)
def test_a_mistake_is_refused_by_its_line(init, text, words):
    with pytest.raises(UserError, match=re.escape(words)) as raised:
        init(text)
    assert "s3cret" not in str(raised.value).partition("client.cfg")[2]


def test_the_client_s_file_is_never_overwritten(tmp_path):
    source = tmp_path / "client.cfg"
    source.write_text(PLAIN)
    assert "is the client's file" in one_line_error("init", source, "--from", source, "--force")
    assert source.read_text() == PLAIN
