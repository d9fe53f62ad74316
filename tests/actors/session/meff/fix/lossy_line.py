"""A line between an engine and the venue, which can lose the venue's messages and be cut."""

import contextlib
import re
import socket
import threading

from tests.rig.member import Message, frame

_FRAME = re.compile(rb"8=FIXT.*?\x0110=\d{3}\x01", re.DOTALL)


class LossyLine:
    def __init__(self, venue_port):
        self.venue_port = venue_port  # None while the venue is down
        self.losing = False
        self.cut_after = None  # so many more of the venue's messages
        self.bounds_requests = False  # gives a ResendRequest the EndSeqNo of its gap, for 0
        self.lost, self.resend_requests, self.last_inward = [], 0, 0
        self._passed, self._ends = [], []
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.port = self._listener.getsockname()[1]
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        _shut(self._ends)

    def close(self):
        _shut([self._listener, *self._ends])
        self._listener.close()

    def _accept(self):
        with contextlib.suppress(OSError):
            while True:
                engine, _ = self._listener.accept()
                threading.Thread(target=self._serve, args=[engine], daemon=True).start()

    def _serve(self, engine):
        with engine, socket.socket() as venue, contextlib.suppress(OSError):
            if self.venue_port is None:
                return
            venue.connect(("127.0.0.1", self.venue_port))
            self._ends, self._passed, self.losing = [engine, venue], [], False
            inward = threading.Thread(target=_carry, args=[engine, venue, self._inward])
            inward.start()
            _carry(venue, engine, self._outward)
            inward.join()

    def _inward(self, message):
        self.last_inward = max(self.last_inward, int(message[34]))
        if message[35] != "2":
            return message.raw
        self.resend_requests += 1
        held_back = [number for number in self._passed if number > int(message[7])]
        if not (self.bounds_requests and held_back):
            return message.raw
        body = repr(message).split("|", 2)[2].rpartition("10=")[0]
        return frame(body.replace("|16=0|", f"|16={held_back[0] - 1}|"), "FIXT.1.1")

    def _outward(self, message):
        if self.cut_after == 0:
            self.cut_after = None
            raise ConnectionAbortedError
        if self.losing:
            self.lost.append(message)
            return b""
        self.cut_after = self.cut_after and self.cut_after - 1
        self._passed.append(int(message[34]))
        return message.raw


def _carry(source, target, treat):
    unread = b""
    with contextlib.suppress(OSError):
        target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while data := source.recv(1 << 16):
            unread += data
            while found := _FRAME.match(unread):
                unread = unread[found.end() :]
                target.sendall(treat(Message(found[0])))
    _shut([source, target])


def _shut(sockets):
    for each in sockets:
        with contextlib.suppress(OSError):
            each.shutdown(socket.SHUT_RDWR)
