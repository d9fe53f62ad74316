"""A connection that comes back by itself, to each of its addresses in turn."""

import socket
import time
from itertools import cycle


class Link:
    def __init__(self, addresses, framer, retry_s):
        self.addresses, self.new_framer, self.retry_s = cycle(addresses), framer, retry_s
        self.socket, self.unsent = None, b""
        self.retry_at = self.heard_at = self.said_at = 0
        self.is_open = False  # its session has accepted the logon

    @property
    def silent_s(self):
        return time.monotonic() - self.heard_at

    @property
    def idle_s(self):
        return time.monotonic() - self.said_at

    def connect(self):
        """Try to, if it is time, and say whether there is a new connection."""
        if self.socket or time.monotonic() < self.retry_at:
            return False
        try:
            self.socket = socket.create_connection(next(self.addresses), timeout=2)
        except OSError:
            self.retry_at = time.monotonic() + self.retry_s
            return False
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.framer, self.heard_at = self.new_framer(), time.monotonic()
        return True

    def close(self, why):
        if self.socket:
            print(f"closing: {why}")
            self.socket.close()
        self.socket, self.unsent, self.is_open = None, b"", False
        self.retry_at = time.monotonic() + self.retry_s

    def send(self, frame):
        self.unsent += frame
        self.said_at = time.monotonic()

    def flush(self):
        data, self.unsent = self.unsent, b""
        try:
            if self.socket and data:
                self.socket.sendall(data)
        except OSError as error:
            self.close(error)

    def frames(self):
        """Those of one read, for as long as the connection is kept."""
        try:
            data = self.socket.recv(1 << 16)
        except OSError:
            data = b""
        if not data:
            self.close("the venue has closed")
            return
        self.heard_at, batch = time.monotonic(), self.framer.feed(data)
        for frame in batch.frames:
            if self.socket:
                yield frame
        if batch.fatal:
            self.close(batch.fatal)
