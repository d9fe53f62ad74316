"""A member of the standard gateway that folds its market data, and checks each update."""

from decimal import Decimal

from tests.rig.standard import StandardMember


def entries(message, first_tag):
    """Those of the message's one group."""
    found = []
    for field in repr(message).split("|")[:-2]:
        tag, value = field.split("=", 1)
        found += [{}] * (int(tag) == first_tag)
        if found:
            found[-1][int(tag)] = value
    return found


def request(request_id, symbols, wish=1, depth=0, more="265=1", kinds="012"):
    types = "".join(f"|269={each}" for each in kinds)
    named = "".join("|" + (each if "=" in each else f"55={each}") for each in symbols)
    head = f"262={request_id}|263={wish}|264={depth}" + f"|{more}" * bool(more)
    return f"{head}|267={len(kinds)}{types}|146={len(symbols)}{named}"


def book_of(venue, symbol, depth=0):
    """As the fold has it: the size and the number of orders, by entry type and price."""
    book = venue.get(f"books/{symbol.replace('/', '%2F')}?depth=1000")
    return {
        (kind, Decimal(level["price"])): (Decimal(level["quantity"]), level["orders"])
        for kind, side in (("0", book["bids"]), ("1", book["asks"]))
        for level in [each for each in side if each["price"]][: depth or None]
    }


class Subscriber(StandardMember):
    def __init__(self, venue, name, begin):
        venue.wait_logged_off(name)
        super().__init__(venue, name, begin)
        self.log_on("141=Y")
        self.books, self.trades = {}, {}  # by MDReqID and symbol; by MDEntryID

    def catch_up(self, symbols):
        """A snapshot stands behind all that the units have published."""
        self.send("V", request("barrier", symbols, wish=0, depth=1))
        awaited = len(symbols)
        while awaited:
            message = self.receive()
            assert message[35] in "WX", message
            awaited -= message[262] == "barrier"
            self.fold(message)

    def fold(self, message):
        if message[35] == "W":
            self.books[message[262], message[55]] = {}
            for entry in entries(message, 269):
                if entry[269] != "2":
                    self._change(message[262], {279: "0", 55: message[55], **entry})
        for entry in entries(message, 279):
            self._change(message[262], entry)

    def _change(self, request_id, entry):
        price, size = Decimal(entry[270]), Decimal(entry[271])
        if entry[269] == "2":
            if entry[279] == "2":
                self.trades.pop(entry[278], None)
            else:
                self.trades[entry[278]] = price, size
            return
        book, level = self.books[request_id, entry[55]], (entry[269], price)
        assert (level in book) == (entry[279] != "0"), entry
        if entry[279] == "2":
            del book[level]
        else:
            book[level] = size, int(entry[346])
