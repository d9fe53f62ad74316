import re
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from simvenue.ops.catalog import ACTIONS
from tests.rig.member import BUY, SELL, XT1
from tests.rig.venue import one_line_error
from tests.rig.waiting import wait_for


@pytest.fixture(scope="module")
def idle(venues):
    with venues() as start:
        yield start()


def test_only_three_routes_are_open(idle):
    for path in ("/healthz", "/readyz", "/metrics"):
        assert idle.http("GET", path, token=None)[0] == 200
    for method, path in ((each.method, each.path) for each in ACTIONS.values()):
        for token in (None, "wrong", "\xe9"):
            assert idle.http(method, re.sub(r"{.*?}", "1", path), token=token)[0] == 401


def test_what_is_not_http_gets_a_400_and_no_traceback(idle):
    with socket.create_connection(("127.0.0.1", idle.endpoints["http"][0])) as connection:
        connection.sendall(b"8=FIX.4.2\x019=5\x01\r\n\r\n")
        assert b" 400 " in connection.recv(100)


def test_the_actors(idle):
    actors = idle.get("actors")
    kinds = {"gateway", "session", "persist-file", "trading-unit", "market-data"}
    assert {a["kind"] for a in actors} == kinds
    assert [a["name"] for a in actors if a["state"] != "running"] == ["ccg-b", "optiq-1-b"]
    assert {a["restarts"] for a in actors} == {0}


@pytest.mark.parametrize(
    ("request_line", "body", "status", "words"),
    [
        ("POST actors/nobody/kill", None, 404, "no actor 'nobody'"),
        ("POST actors/supervisor/kill", None, 404, "no actor"),
        ("POST actors/unit-1/kill", '{"down_s": -1}', 400, "down_s"),
        ("POST actors/unit-1/kill", '{"down": 1}', 400, "unknown field `down`"),
        ("POST actors/unit-1/kill?down_s=1", None, 400, "JSON body"),
        ("POST actors/unit-1/kill", "{", 400, "truncated"),
        ("POST actors/unit-1/kill", " " * 70_000, 413, "too large"),
        ("GET actors/unit-1/kill", None, 405, "not allowed"),
        ("POST actors/unit-1/start", None, 409, "not down"),
        ("POST links/ccg/unit-9/cut", None, 404, "no link"),
        ("POST links/ccg/unit-1/cut", '{"direction": "to-unit"}', 400, "only a hold"),
        ("POST sessions/FIRM1/logout", None, 409, "not logged on"),
        ("GET sessions/unit-1", None, 404, "no session"),
        ("GET books/NOPE", None, 404, "no instrument"),
        ("GET books?depth=x", None, 400, "depth"),
        ("GET orders?session=NOPE", None, 404, "no session"),
        ("POST market/phase", '{"phase": "lunch"}', 400, "phase"),
        ("POST market/halt", f'{{"symbol": "{XT1}", "unit": "unit-2"}}', 404, "not on unit-2"),
        (f"POST books/{XT1}/reference", '{"price": "1e999999999"}', 400, "price"),
        (f"POST books/{XT1}/reference", '{"price": 0}', 409, "above 0"),
        (f"POST books/{XT1}/reference", '{"price": "100.0000001"}', 400, "tick"),
        (f"POST books/{XT1}/reference", '{"price": "100.000001"}', 409, "tick"),
        ("POST orders", f'{{"symbol": "{XT1}", "side": "buy", "quantity": 1.5}}', 400, "lot"),
        ("POST clock/advance", None, 400, "either"),
        ("POST orders/101/cancel", None, 404, "no order 101"),
        ("POST trades/x/bust", None, 404, "no trade"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_call_is_told_why(idle, request_line, body, status, words):
    method, path = request_line.split()
    got, text = idle.http(method, f"/api/{path}", body)
    assert (got, words in text) == (status, True), text


def test_a_call_on_all_units_does_nothing_while_one_is_down(venue):
    venue.post("actors/unit-3/kill", down_s=3600)
    assert venue.post("market/halt", 503) == {"error": "unit-3 is down"}
    assert not venue.get(f"books/{XT1}")["halted"]


def test_metrics_follow_what_happens(venue):
    firm = venue.member()
    firm.rest(BUY, 1, 100)
    firm.rest(SELL, 1, 100)
    firm.order(BUY, 1, "99.999")
    firm.send("0", "999=x")
    assert len([firm.receive() for _ in range(4)]) == 4
    venue.kill("unit-2")
    expected = [
        ("messages_total", {"session": "FIRM1", "direction": "in"}, 5),
        ("messages_total", {"session": "FIRM1", "direction": "out"}, 7),
        ("orders_total", {"unit": "unit-1"}, 2),
        ("trades_total", {}, 1),
        ("rejects_total", {"reason": "price"}, 1),
        ("rejects_total", {"reason": "malformed"}, 1),
        ("session_logged_on", {}, 1),
        ("actor_up", {}, len(venue.get("actors"))),
        ("actor_mailbox_depth", {"actor": "unit-1"}, 0),
        ("actor_restarts_total", {"kind": "trading-unit"}, 1),
        ("actor_recovery_seconds_count", {}, 1),
        ("order_latency_seconds_count", {}, 2),
    ]
    for name, labels, value in expected:
        wait_for(lambda n=name, each=labels, v=value: venue.metric(f"simvenue_{n}", **each) == v)
    assert venue.metric("simvenue_journal_commit_seconds_sum") > 0
    size = (venue.data / "journal" / "data.mdb").stat().st_size
    assert venue.metric("simvenue_journal_size_bytes") == size


def test_ctl_covers_actors_links_and_sessions(venue):
    firm = venue.member()
    assert re.search(r"unit-1 +trading-unit +down", venue.ctl("kill", "unit-1", "--down", "1h"))
    venue.ctl("start", "unit-1")
    venue.wait_until_running("unit-1")
    assert re.search(r"unit-1 +trading-unit +running +1", venue.ctl("actors"))
    venue.ctl("cut", "unit-1")
    venue.ctl("hold", "unit-2", "--direction", "to-unit")
    assert re.search(r"unit-1 +cut.*\n.*unit-2 +held +to-unit", venue.ctl("links"))
    assert re.search(r"unit-1 +up", venue.ctl("restore", "unit-1"))
    assert re.search(r"FIRM1 +fix +00000101 +yes +2 +2", venue.ctl("sessions"))
    venue.ctl("disconnect", "FIRM1")
    firm.expect_closed()
    assert re.search(r"no +1 +1", venue.ctl("reset", "FIRM1"))
    firm = venue.member()
    venue.ctl("logout", "FIRM1")
    firm.expect("35=5")
    assert "not a duration" in one_line_error("ctl", "--data", venue.data, "advance", "soon")
    assert one_line_error("ctl", "--data", venue.data, "kill", "a/b").endswith("no actor 'a/b'")


def test_ctl_covers_books_time_and_supervision(venue):
    firm = venue.member()
    order_id = firm.rest(BUY, 10, 99, "59=1|111=4", id="\x1b[2J\n")[37]
    firm.rest(BUY, 1, 98, "59=1")
    assert re.search(r"1 +4\+6 +99.00", venue.ctl("book", XT1))
    assert r"'\x1b[2J\n'" in venue.ctl("orders", "--session", "FIRM1")
    assert venue.ctl("cancel", order_id) == venue.ctl("cancel-all") == "Cancelled 1 order.\n"
    assert "opening-call" in venue.ctl("phase", "opening-call", "--unit", "unit-1")
    assert "yes" in venue.ctl("halt", "--symbol", XT1)
    assert "yes" not in venue.ctl("resume")
    assert "collars 45.00 to 55.00" in venue.ctl("reference", XT1, "50")
    assert venue.ctl("books").count("opening-call") == 1
    parties = ("--buyer", "FIRM1", "--seller", "FIRM3")
    venue.ctl("create-trade", XT1, *parties, "--price", "50", "--quantity", "3")
    venue.ctl("correct", "101", "--price", "51")
    venue.ctl("bust", "101")
    assert re.search(r"51.00 +3 .* supervision +yes", venue.ctl("trades"))
    assert "900.000" in venue.ctl("advance", "15m")
    assert venue.ctl("roll").split()[4] == venue.get("clock")["business_day"]
    assert '"business_day"' in venue.ctl("--json", "clock")


def test_ctl_without_a_venue(tmp_path):
    line = one_line_error("ctl", "--data", tmp_path, "actors")
    assert line == f"simvenue: no venue is running on {tmp_path}"


@pytest.mark.parametrize(
    ("status", "body", "words"),
    [
        (404, b'{"detail": "no"}', "status 404"),
        (500, b"[]", "status 500"),
        (200, b"hi", "not JSON"),
    ],
)
def test_ctl_finds_another_server_on_a_dead_venue_s_port(tmp_path, status, body, words):
    class Stranger(BaseHTTPRequestHandler):
        def do_GET(self):
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

    with HTTPServer(("127.0.0.1", 0), Stranger) as server:
        (tmp_path / "admin.url").write_text(f"http://127.0.0.1:{server.server_port}")
        (tmp_path / "admin.token").write_text("stale")
        threading.Thread(target=server.handle_request, daemon=True).start()
        line = one_line_error("ctl", "--data", tmp_path, "actors")
    assert line.startswith(f"simvenue: cannot reach the venue on {tmp_path}: ")
    assert words in line
