"""Wrong members on Optiq, each with the mistake that its cases are about."""

from simvenue.ops.clients import MdgListener
from simvenue.ops.members.base import Terms
from tests.ops.certification.mutation.mutant import fails


class OnOptiq:
    protocols = ("optiq",)


class Changes(OnOptiq):
    """It reads each message as `changed` gives it, and only counts one for which that is None."""

    def mutate(self):
        member = self.client._member
        take, self.client.timeout_s = member.take, 0.5

        def changing(message, path=0):
            if (changed := self.changed(message)) is not None:
                return take(changed, path)
            member.last_received = message.fields.get("msgSeqNum", member.last_received)
            return iter(())

        member.take = changing


def overlooks(name):
    def changed(self, message):
        return None if message.name == name else message

    return type(f"Overlooks{name}", (Changes,), {"changed": changed})


IgnoresKills = fails("OPTQ2", "OPTQ4", "SUNS1", "SORD6", words="the answer")(overlooks("Kill"))
IgnoresBusts = fails("SUNS2", "SUNS3", words="traded")(overlooks("TradeBustNotification"))
IgnoresRejects = fails("SFOV3", "OPTQ3", words="rejected")(overlooks("Reject"))
IgnoresClearBook = fails("OPTQ10", words="open")(overlooks("ClearBook"))
IgnoresSynchronization = fails("OPTQ8", "OPTQ9", words="the answer")(
    overlooks("SynchronizationTime")
)


@fails("OPTQ7", "OPTQ8", words="the answer")
class VoidsEverything(Changes):
    def changed(self, message):
        if message.name == "SynchronizationTime":
            message.fields["lastBookInTime"] = 0
        return message


@fails("OPTQ5", words="open")
class TakesAStatusForANewOrder(OnOptiq):
    def quantity(self, state, references):
        statuses = [
            each.fields for each in self.client.messages if each.fields.get("ackType") == 17
        ]
        return super().quantity(state, references) + statuses[-1]["orderQty"]


@fails("SSEQ2", words="reset-discards-reports")
class LogsOnWithoutItsNumber(OnOptiq):
    def mutate(self):
        member = self.client._member

        def logon(path=0):
            fields = member.codec.decode(type(member).logon(member)).fields
            member._was_pruned = True
            return member.codec.encode("Logon", **fields | {"lastMsgSeqNum": None})

        member.logon = logon


@fails("OPTQ1", "OPTQ7", words="persistent")
class SendsNoPersistentOrder(OnOptiq):
    def enter_orders(self, orders):
        super().enter_orders([each | {"persistent": False} for each in orders])


@fails("OPTQ2", words="not persistent")
class SendsOnlyPersistentOrders(OnOptiq):
    def enter_orders(self, orders):
        super().enter_orders([each | {"persistent": True} for each in orders])


@fails("OPTQ6", words="rejected")
class OverlooksATechnicalReject(overlooks("TechnicalReject")):
    def mutate(self):
        super().mutate()
        self.client._member.queues = False


@fails("SORD4", words="")
class NamesItsLatestRequest(OnOptiq):
    """As it would in FIX."""

    def modify_order(self, reference, quantity, price):
        self.settle()
        client, order = self.client, self.client.orders[reference]
        latest, terms = next(reversed(client.orders)), Terms(order.symbol, "buy", quantity, price)
        named = {"orderID": None, "origClientOrderID": int(latest)}
        client.line.send(client._member.replace(client._request_about(order), latest, terms, named))


@fails("OPTQ11", words="is bid")
class ReadsOnPastAGap(OnOptiq):
    def listen(self):
        self.listener = MdgListener(self.folder.path, recovers=False)


@fails("OPTQ12", words="is bid")
class KeepsItsLevelsOverARestart(OnOptiq):
    def bid_quantity(self, symbol):
        levels = {each.price: each.quantity for each in self.listener.book(symbol).bids}
        self.levels = getattr(self, "levels", {}) | levels
        return int(sum(self.levels.values()))
