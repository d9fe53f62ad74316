"""The socket, and the frames on it. A message is a dict of texts by tag."""

import re
import select
import socket
import time

HEAD = re.compile(rb"8=FIXT?\.\d\.\d\x019=(\d+)\x01")
TRAILER = re.compile(rb"10=(\d{3})\x01")
TRAILER_BYTES = 7
LONGEST_HEAD_BYTES = 24
GARBLED = {}


def encode(begin_string, fields):
    body = "".join(f"{tag}={value}\x01" for tag, value in fields.items())
    frame = f"8={begin_string}\x019={len(body)}\x01{body}".encode()
    return frame + b"10=%03d\x01" % (sum(frame) % 256)


def decode(frame):
    pairs = (field.partition("=") for field in frame.decode("latin-1").split("\x01"))
    return {int(tag): value for tag, _, value in pairs if tag.isdigit()}


class Line:
    RETRY_S = 0.5

    def __init__(self, address):
        self.address = address
        self.socket = None
        self.unread = self.unsent = b""
        self.retry_at = 0

    def connect(self):
        """Try to, if it is time, and say whether there is a new connection."""
        if self.socket or time.monotonic() < self.retry_at:
            return False
        try:
            self.socket = socket.create_connection(self.address, timeout=2)
        except OSError:
            self.retry_at = time.monotonic() + self.RETRY_S
            return False
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        return True

    def close(self):
        self.socket.close()
        self.socket = None
        self.unread = self.unsent = b""
        self.retry_at = time.monotonic() + self.RETRY_S

    def broke(self, error):
        print(f"the connection broke: {error}")
        self.close()

    def flush(self):
        data, self.unsent = self.unsent, b""
        if self.socket and data:
            try:
                self.socket.sendall(data)
            except OSError as error:
                self.broke(error)

    def read(self, wait_s):
        """The messages that arrive in that time, with GARBLED for each that is unfit."""
        if not select.select([self.socket] if self.socket else [], [], [], wait_s)[0]:
            return []
        try:
            data = self.socket.recv(1 << 16)
        except OSError as error:
            self.broke(error)
            return []
        if not data:
            self.close()
            return []
        self.unread += data
        return self.messages()

    def messages(self):
        return list(iter(self.take, None))

    def take(self):
        head = HEAD.match(self.unread)
        if not head:
            return self.skip() if len(self.unread) > LONGEST_HEAD_BYTES else None
        end = head.end() + int(head[1])
        if len(self.unread) < end + TRAILER_BYTES:
            return None
        trailer = TRAILER.match(self.unread, end)
        if not trailer:
            return self.skip()
        frame, self.unread = self.unread[:end], self.unread[trailer.end() :]
        return decode(frame) if self.adds_up(frame, int(trailer[1])) else GARBLED

    def adds_up(self, frame, checksum):
        return sum(frame) % 256 == checksum

    def skip(self):
        """Go on from whatever could be the start of the next frame."""
        start = re.compile(rb"8=FIX|8(=(FI?)?)?\Z|\Z").search(self.unread, 1).start()
        self.unread = self.unread[start:]
        return GARBLED
