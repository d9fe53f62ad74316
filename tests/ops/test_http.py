"""Malformed HTTP, as literal bytes. The fixture fails on any traceback in the venue's output."""

import gzip
import http.client
import json
import socket
import zlib
from contextlib import ExitStack

import pytest

from tests.rig.waiting import TIMEOUT_S

BODY = b'{"seconds": 1}'
ADVANCE = b"POST /api/clock/advance HTTP/1.1"
CHUNKED = b"Transfer-Encoding: chunked"
GZIP, DEFLATE = b"Content-Encoding: gzip", b"Content-Encoding: deflate"


@pytest.fixture(scope="module")
def idle(venues):
    with venues() as start:
        yield start("limits.logon_timeout_s = 3")


@pytest.fixture
def send(idle):
    """Sends a request's head, with the token, and as much of a body as it is given."""

    def send(line, *headers, body=None, start=b""):
        connection = socket.create_connection(("127.0.0.1", *idle.endpoints["http"]), TIMEOUT_S)
        lines = [line, b"Host: venue", *headers]
        if not any(each.startswith(b"Authorization") for each in headers):
            lines.append(b"Authorization: Bearer " + idle.token.encode())
        if body is not None:
            lines.append(b"Content-Length: %d" % len(body))
        stack.enter_context(connection).sendall(b"\r\n".join([*lines, b"", body or start]))
        return connection

    with ExitStack() as stack:
        yield send


def answer(connection):
    with http.client.HTTPResponse(connection) as response:
        response.begin()
        assert response.headers.get_content_type() == "application/json"
        return response.status, json.load(response).get("error", "").encode().decode()


def await_go_ahead(connection):
    """The route is then waiting for the body."""
    go_ahead = b"HTTP/1.1 100 Continue\r\n\r\n"
    assert connection.recv(len(go_ahead), socket.MSG_WAITALL) == go_ahead


BAD_BODIES = {
    "not gzip": (GZIP, b"{}", 400, "not valid gzip"),
    "not deflate": (DEFLATE, BODY, 400, "not valid deflate"),
    "gzip cut short": (GZIP, gzip.compress(BODY)[:-4], 400, "not valid gzip"),
    "more after gzip": (GZIP, gzip.compress(BODY) + b"!", 400, "not valid gzip"),
    "expands": (GZIP, gzip.compress(b" " * 10**7), 413, "once unpacked"),
    "brotli": (b"Content-Encoding: br", BODY, 415, "not 'br'"),
    "unknown": (b"Content-Encoding: \xff", BODY, 415, "gzip or deflate"),
    "twice": (GZIP + b"\r\n" + GZIP, gzip.compress(gzip.compress(BODY)), 415, "gzip,gzip"),
    "utf-16": (b"Content-Type: text/json; charset=utf-16", "{}".encode("utf-16"), 400, "JSON"),
    "no charset": (b"Content-Type: text/json; charset=\xff", b'{"\xff": 1}', 400, ""),
    "surrogate": (b"A: b", b'{"\\ud800": 1}', 400, ""),
    "deep": (b"A: b", b'{"seconds":' + b"[" * 60_000, 400, ""),
    "not an object": (b"A: b", b"[]", 400, "object"),
    "unknown field": (b"A: b", b'{"days": 3}', 400, "unknown field `days`"),
}


@pytest.mark.parametrize("case", BAD_BODIES)
def test_a_bad_body_is_refused_by_a_route_with_or_without_parameters(send, case):
    header, body, status, words = BAD_BODIES[case]
    for line in (ADVANCE, b"POST /api/clock/roll HTTP/1.1"):
        at_once = send(line, header, body=body)
        late = send(line, header, b"Content-Length: %d" % len(body), b"Expect: 100-continue")
        await_go_ahead(late)
        late.sendall(body)
        for got, cause in map(answer, (at_once, late)):
            assert (got, words in cause) == (status, True), cause


def test_an_answer_to_the_certifier_may_not_be_deep(send):
    body = b'{"step": 1, "value": ' + b"[" * 900 + b"]" * 900 + b"}"
    refusal = answer(send(b"POST /api/certifications/1/answer HTTP/1.1", body=body))
    assert refusal == (400, "the value is nested more than 10 deep")


def test_a_sound_body_may_be_compressed_or_in_chunks(send):
    for connection in (
        send(ADVANCE, GZIP, body=gzip.compress(BODY)),
        send(ADVANCE, DEFLATE, body=zlib.compress(BODY)),
        send(ADVANCE, DEFLATE, body=zlib.compress(BODY, wbits=-15)),
        send(ADVANCE, b"Content-Encoding: identity", body=BODY),
        send(ADVANCE, CHUNKED, start=b"e\r\n" + BODY + b"\r\n0\r\n\r\n"),
    ):
        assert answer(connection) == (200, "")


BAD_HEADS = [
    (b"8=FIX.4.2\x019=5\x01", b"A: b", 400),
    (b"GET /api/clock HTTP/9.9.9", b"A: b", 400),
    (b"GET /api/" + b"a" * 9000 + b" HTTP/1.1", b"A: b", 400),
    (b"GET /api/clock HTTP/1.1", b"A: " + b"b" * 9000, 400),
    (b"GET /api/clock HTTP/1.1", b"no colon", 400),
    (b"GET /api/clock HTTP/1.1", b"A: \x00", 400),
    (b"GET http://[/api/clock HTTP/1.1", b"A: b", 400),
    (b"GET http://venue:99999/api/clock HTTP/1.1", b"A: b", 400),
    (b"GET /api/books/\xff\xed\xa0\x80 HTTP/1.1", b"A: b", 400, 404),
    (b"GET /api/books/%00%ff%ed%a0%80%zz HTTP/1.1", b"A: b", 404),
    (b"GET /api/orders?session=\xff HTTP/1.1", b"A: b", 400, 404),
    (b"GET /api/orders?\xff=1 HTTP/1.1", b"A: b", 400),
    (b"GET /api/clock HTTP/1.1", b"Authorization: Bearer \xff\xed\xa0\x80", 401),
    (b"GET /api/clock HTTP/1.1", b"Expect: \xff", 417),
    (b"OPTIONS * HTTP/1.1", b"A: b", 404),
    (b"POST /api/clock/roll?days=3 HTTP/1.1", b"A: b", 400),
    (ADVANCE, b"Content-Length: -1", 400),
    (ADVANCE, b"Content-Length: " + b"9" * 30, 400),
    (ADVANCE, b"Content-Length: 1000000000", 413),
    (ADVANCE, b"Content-Length: 5\r\n" + CHUNKED, 400),
    (ADVANCE, b"Transfer-Encoding: gzip", 400),
]


def test_a_bad_head_is_refused(send):
    for line, header, *statuses in BAD_HEADS:
        status, cause = answer(send(line, header))
        assert status in statuses, (line[:60], header[:60], cause)
        assert 0 < len(cause) < 200


@pytest.mark.parametrize("chunks", [b"zz\r\n", b"2\r\n{}!!\r\n", b"f" * 30 + b"\r\n"])
def test_bad_chunks_are_refused_whenever_they_come(send, chunks):
    assert answer(send(ADVANCE, CHUNKED, start=chunks))[0] == 400
    late = send(ADVANCE, CHUNKED, b"Expect: 100-continue")
    await_go_ahead(late)
    late.sendall(chunks)
    assert answer(late)[0] == 400
    refused = send(ADVANCE, CHUNKED, b"Authorization: none")
    assert answer(refused)[0] == 401
    refused.sendall(chunks)


def test_a_body_that_stops_short(send):
    silent, ended, gone = (send(ADVANCE, b"Content-Length: 14", start=b"{") for _ in range(3))
    ended.shutdown(socket.SHUT_WR)
    gone.close()
    assert answer(ended) == (400, "the body is cut short, or its chunks are malformed")
    assert answer(silent) == (408, "the body did not come within 3 s")


def test_a_client_that_has_closed_its_half_is_answered(send):
    connection = send(ADVANCE, body=BODY)
    connection.shutdown(socket.SHUT_WR)
    assert answer(connection) == (200, "")
    assert connection.recv(1) == b""
