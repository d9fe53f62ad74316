"""TLS on every port. The clients here check the certificate and its name, as a member would."""

import contextlib
import http.client
import json
import random
import socket
import ssl
import subprocess
from unittest.mock import patch

import pytest
from cryptography.hazmat.primitives.asymmetric import rsa

from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.client import ApiClient
from simvenue.ops.server.tls import load_identity
from tests.ops.certificates import NAME, Certificate
from tests.rig.forked import RELAYED
from tests.rig.member import BUY, SELL, XT2, XT3, Member
from tests.rig.venue import Venue, one_line_error
from tests.rig.waiting import TIMEOUT_S, wait_for

CONFIG = """
limits = { logon_timeout_s = 2, slow_reader_s = 0.5 }
sessions = [
    { name = "FIRM1", reset = "logon" },
    { name = "FIRM2", cancel_on_disconnect = true },
    { name = "FIRM3", reset = "logon" },
    { name = "SLOW" },
    { name = "SLE01", protocol = "mmtp" },
]
meff.traders = []
"""


def plain(port):
    return socket.create_connection(("127.0.0.1", port), TIMEOUT_S)


def secure(port, trusted, newest=ssl.TLSVersion.MAXIMUM_SUPPORTED):
    context = ssl.create_default_context(cafile=trusted.file)
    context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    context.maximum_version = newest
    return context.wrap_socket(plain(port), server_hostname=NAME)


def read_to_the_end(connection):
    data = b""
    with connection, contextlib.suppress(ConnectionResetError):
        while more := connection.recv(1 << 16):
            data += more
    return data


class TlsMember(Member):
    def __init__(self, venue, name):
        self._trusted = venue.certificate
        super().__init__(venue.port, name)
        self.log_on()

    def connect(self):
        self.socket, self._unread = secure(self._port, self._trusted), b""


def start_with(start, config, certificate_file, key_file):
    usual, flags = Venue.run_arguments.fget, ["--tls-cert", certificate_file, "--tls-key", key_file]
    with patch.object(Venue, "run_arguments", property(lambda venue: usual(venue) + flags)):
        venue = start(config)
    venue.api = ApiClient(DataFolder(venue.data))
    return venue


@pytest.fixture(scope="module")
def venue(venues, tmp_path_factory):
    certificate = Certificate(tmp_path_factory.mktemp("tls"))
    with venues() as start:
        venue = start_with(start, CONFIG, certificate.file, certificate.key_file)
        venue.certificate = certificate
        yield venue


@pytest.fixture
def log_on(venue):
    members = []
    yield lambda name: members.append(TlsMember(venue, name)) or members[-1]
    for member in members:
        member.close()
        wait_logged_off(venue, member.name)


def wait_logged_off(venue, name):
    wait_for(lambda: not venue.api.get("sessions", name)["logged_on"])


def wait_to_read(venue, words):
    wait_for(lambda: words in venue.output.read_text())


def test_a_logon_a_trade_and_a_logout(log_on):
    buyer, seller = log_on("FIRM1"), log_on("FIRM3")
    buyer.rest(BUY, 10, 100)
    seller.rest(SELL, 10, 100, "58=" + "more than one record " * 1000)
    for member in (buyer, seller):
        member.expect("35=8|150=2|31=100.00|32=10")
    buyer.socket.suppress_ragged_eofs = False  # so the end must be a close_notify
    buyer.log_out()
    seller.socket.unwrap()  # which waits for the venue's own


@pytest.mark.parametrize("version", [ssl.TLSVersion.TLSv1_2, ssl.TLSVersion.TLSv1_3])
def test_every_port_has_it(venue, version):
    assert {"http", "mmtp/SLE01", "meff-binary/M3", "meff-md/MD"} < venue.endpoints.keys()
    for ports in venue.endpoints.values():
        for port in ports:
            with secure(port, venue.certificate, version) as connection:
                assert connection.version() == version.name.replace("_", ".")


def test_a_fail_over(venue, log_on):
    firm = log_on("FIRM2")
    firm.rest(BUY, 1, 99, symbol=XT2, id="swept")
    killed = json.loads(venue.ctl("--json", "kill", "ccg"))["name"]
    firm.expect_closed()
    wait_for(lambda: any(actor["state"] == "standby" for actor in venue.api.get("actors")))
    wait_for(lambda: not venue.api.get("orders", session="FIRM2"))
    assert {a["name"]: a["state"] for a in venue.api.get("actors")}[killed] == "standby"
    firm.reconnect()
    assert next(each for each in iter(firm.receive, None) if each[35] == "8").has("150=4")


def test_strangers_get_nothing_in_the_clear_and_disturb_nobody(venue, log_on):
    bystander = log_on("FIRM1")
    noise = random.Random(1).randbytes(2000)
    logon = bystander.encode("A", "98=0|108=60", number=1)
    for name in ("ccg-fix", "utp-direct", "mmtp/SLE01", "meff-binary/M3", "http"):
        for data in (logon, b"GET /metrics HTTP/1.1\r\n\r\n", b"\x16\x03\x01\x00\x40" + noise):
            stranger = plain(venue.endpoints[name][0])
            stranger.sendall(data)
            assert read_to_the_end(stranger)[:1] in (b"", b"\x15")  # at most a TLS alert
    wait_to_read(venue, "refused a connection: the TLS handshake failed: http request")
    bystander.rest(BUY, 1, 99, symbol=XT3, id="undisturbed")


def test_a_client_that_does_not_trust_the_certificate(venue, tmp_path):
    with pytest.raises(ssl.SSLCertVerificationError):
        secure(venue.port, Certificate(tmp_path, "other.test"))
    wait_to_read(venue, "the TLS handshake failed: tlsv1 alert unknown ca")


def test_a_broken_record_ends_only_that_connection(venue, log_on):
    firm, bystander = log_on("FIRM1"), log_on("FIRM3")
    socket.socket.sendall(firm.socket, b"\x17\x03\x03\x00\x20" + bytes(32))
    cause = "decryption failed" if ssl.OPENSSL_VERSION_INFO < (3, 2) else "record layer failure"
    wait_to_read(venue, f"FIRM1 disconnected: TLS failed: {cause}")
    bystander.ping()


def begin_handshakes(venue):
    begun = [plain(port) for port in (venue.port, *venue.endpoints["http"])]
    for each in begun:
        each.sendall(b"\x16\x03\x01\x02\x00\x01")
    return begun


def test_a_handshake_is_bounded_in_time(venue, log_on):
    firm = log_on("FIRM1")
    assert [read_to_the_end(each) for each in begin_handshakes(venue)] == [b"", b""]
    wait_to_read(venue, "no logon within 2 s")
    firm.ping()


def test_handshakes_are_bounded_in_number_and_lock_nobody_out(start_venue, tmp_path):
    own = Certificate(tmp_path)
    config = "limits = { logon_timeout_s = 3600, max_waiting_connections = 4 }"
    venue = start_with(start_venue, config, own.file, own.key_file)
    venue.certificate = own
    oldest, *others = [begin_handshakes(venue) for _ in range(5)]
    assert [read_to_the_end(each) for each in oldest] == [b"", b""]
    TlsMember(venue, "FIRM1").rest(BUY, 1, 99, id="through")
    assert "through" in venue.ctl("orders")
    venue.stop()
    assert [read_to_the_end(each) for each in others[-1]] == [b"", b""]


def test_a_member_that_never_reads_is_dropped_while_it_is_written_to(venue, log_on):
    firm = log_on("SLOW")
    firm.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4096)
    with contextlib.suppress(OSError):
        firm.socket.sendall(b"".join(firm.encode("1", "112=" + "x" * 60_000) for _ in range(100)))

    def dropped():
        with contextlib.suppress(OSError):
            firm.send("1", "112=more")
        return "SLOW disconnected: the member read nothing" in venue.output.read_text()

    wait_for(dropped)


def test_metrics_give_the_expiry(venue):
    client = http.client.HTTPConnection(NAME)
    client.sock = secure(*venue.endpoints["http"], venue.certificate)
    with contextlib.closing(client):
        client.request("GET", "/metrics")
        lines = client.getresponse().read().decode().splitlines()
    [line] = (each for each in lines if each.startswith("simvenue_tls_expiry_timestamp_seconds"))
    assert float(line.split()[1]) == venue.certificate.expiry.timestamp()


def test_certify(venue):
    command = [*RELAYED, "certify", "--data", venue.data, "--session", "SLE01", "--case", "C04.2"]
    done = subprocess.run(command, input="skip\n" * 5, capture_output=True, text=True, timeout=60)
    assert "C04.2 not-run: the member skipped it" in done.stdout, done


def test_ctl_trusts_only_the_folder_s_certificate(venue, tmp_path):
    assert (venue.data / "admin.url").read_text().startswith("https://127.0.0.1:")
    for name in ("admin.url", "admin.token"):
        (tmp_path / name).write_text((venue.data / name).read_text())
    Certificate(tmp_path).file.rename(tmp_path / "admin.crt")
    assert "certificate verify failed" in one_line_error("ctl", "--data", tmp_path, "actors")


def test_an_authority_s_chain_in_one_file_with_the_key_and_then_no_tls(start_venue, tmp_path):
    root = Certificate(tmp_path, "root.test")
    own, both = Certificate(tmp_path, issuer=root), tmp_path / "both.pem"
    both.write_text("".join(each.read_text() for each in (own.key_file, own.file, root.file)))
    venue = start_with(start_venue, "", both, both)
    assert (venue.data / "admin.crt").read_text() == own.file.read_text()
    venue.certificate = root
    TlsMember(venue, "FIRM1").rest(BUY, 1, 99, "59=1", id="kept")
    assert "kept" in venue.ctl("orders")
    venue.sigkill()
    assert "kept" in venue.start().ctl("orders")
    assert not (venue.data / "admin.crt").exists()


def test_files_that_cannot_serve(tmp_path):
    good, other = Certificate(tmp_path), Certificate(tmp_path, "other")
    locked = Certificate(tmp_path, "locked", passphrase=b"secret")
    old, early = (Certificate(tmp_path, f"d{days}", days_left=days) for days in (-1, 40))
    weak = Certificate(tmp_path, "weak", key=rsa.generate_private_key(65537, 1024))
    other_kind = Certificate(tmp_path, "rsa", key=rsa.generate_private_key(65537, 2048))
    torn, torn_key, missing = tmp_path / "torn", tmp_path / "torn.key", tmp_path / "missing"
    for whole, path in ((good.file, torn), (good.key_file, torn_key)):
        lines = whole.read_text().splitlines(keepends=True)
        path.write_text("".join(lines[:1] + lines[2:]))
    for certificate, key, words in (
        (missing, good.key_file, f"cannot read the TLS certificate {missing}: No such file"),
        (good.file, missing, f"cannot read the TLS key {missing}: No such file"),
        (good.file, tmp_path, f"cannot read the TLS key {tmp_path}: Is a directory"),
        (good.key_file, good.file, f"{good.key_file} holds no certificate in PEM form"),
        (torn, good.key_file, f"{torn} holds no certificate"),
        (good.file, good.file, f"{good.file} holds no private key"),
        (good.file, torn_key, f"cannot use {good.file} with {torn_key}: "),
        (good.file, other.key_file, f"{other.key_file} is not the key of {good.file}"),
        (good.file, other_kind.key_file, "is not the key of"),
        (locked.file, locked.key_file, f"{locked.key_file} has a passphrase"),
        (old.file, old.key_file, "certificate has expired"),
        (early.file, early.key_file, "certificate is not yet valid"),
        (weak.file, weak.key_file, "key too small"),
    ):
        with pytest.raises(UserError) as refusal:
            load_identity(certificate, key)
        assert words in str(refusal.value)


def test_a_refusal_is_one_line_and_leaves_no_folder(tmp_path):
    locked = Certificate(tmp_path, passphrase=b"secret")
    run = ["run", "--data", tmp_path / "data", "--ports", "auto", "--tls-cert", locked.file]
    assert "give both --tls-cert and --tls-key" in one_line_error(*run)
    assert "has a passphrase" in one_line_error(*run, "--tls-key", locked.key_file)
    assert not (tmp_path / "data").exists()


def test_a_fault_cuts_a_frame_short_and_resets_the_connection(venue, log_on):
    member = log_on("FIRM3")
    fault = {"kind": "cut", "direction": "out", "type": "0", "where": "inside", "how": "rst"}
    venue.api.call("POST sessions/{name}/faults", {"name": "FIRM3", **fault})
    member.send("1", "112=half")
    assert member.socket.recv(4096).startswith(b"8=FIX.4.2\x01")
    with pytest.raises(ConnectionResetError):
        socket.socket.recv(member.socket, 1)  # TLS would take it for an end
