"""What a fault needs to know of each protocol's frames."""

from msgspec.structs import replace

from simvenue.codecs.faults import fix_frames
from simvenue.codecs.faults.fault import BadFaultError
from simvenue.codecs.faults.kinds import KINDS, Family
from simvenue.codecs.faults.trigger import CLASSES, ROLES, Gist, Trigger
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.fixed.layout import Layout

LOGON = "logon"  # a trigger's type in any protocol
USUAL_DEAD_AFTER = 4  # heartbeat intervals of silence, within which a member gives a line up


class Frames:
    """Of a protocol that faults know nothing of: every frame is an application message."""

    family = Family.OTHER
    title = "this protocol"
    special_kinds: tuple[str, ...] = ()  # that suit it, of those that do not suit every protocol
    kinds_with_text: tuple[str, ...] = ()  # of those, the ones whose text it can carry
    has_paths = False
    reject_code: tuple[Layout | None, str] = None, ""  # a reject's layout, and the code's field
    highest_reject_code = 0  # in its place, if the layout is not a fixed one
    # What scenarios and the drill need to know
    probe = answer = ""  # the types of its test request and of the answer, if it is not FIX
    path_start = ""  # the type after which a path carries data
    dead_after = USUAL_DEAD_AFTER
    unfair_kinds: tuple[str, ...] = ()  # after which a correct member's book could stay wrong
    replace_tells_open = True  # or else a member works it out from the total

    def __init__(self, catalogs: Catalogs) -> None:
        """A protocol of fixed layouts finds them there."""

    def suits(self, kind: str) -> bool:
        return not KINDS[kind].special or kind in self.special_kinds

    def gist(self, frame: bytes) -> Gist:
        """It never raises. A frame that cannot be read has no type."""
        return Gist()

    def understood(self, trigger: Trigger) -> Trigger:
        """In the terms of `gist`. Raises BadFaultError at a type or a field that no frame has."""
        kind = trigger.type if trigger.type in (*CLASSES, *ROLES) else self._type(trigger.type)
        fields = tuple((self._field(name), value) for name, value in trigger.fields)
        return replace(trigger, type=kind, fields=fields)

    def shortened(self, frame: bytes) -> bytes:
        """The frame understates its length. Too great a length would leave its reader waiting."""
        return frame

    def members_id(self, client_id: str) -> str:
        """The id that the member gave an order, from the name that the venue keeps for it."""
        return client_id

    def _type(self, name: str) -> str:
        raise BadFaultError(f"type: {self.title} has no message called {name!r}")

    def _field(self, name: str) -> str:
        raise BadFaultError(f"fields: {self.title} has no field called {name!r}")


class FixFrames(Frames):
    family = Family.FIX
    title = "FIX"
    special_kinds = kinds_with_text = tuple(KINDS)

    def gist(self, frame: bytes) -> Gist:
        return fix_frames.gist(frame)

    def understood(self, trigger: Trigger) -> Trigger:
        trigger = super().understood(trigger)
        asks = trigger.resent is False and fix_frames.POSS_DUP in dict(trigger.fields)
        return replace(trigger, resent=None) if asks else trigger

    def shortened(self, frame: bytes) -> bytes:
        return fix_frames.shortened(frame)

    def _type(self, name: str) -> str:
        return fix_frames.type_called("Logon" if name == LOGON else name) or super()._type(name)

    def _field(self, name: str) -> str:
        return str(fix_frames.tag_called(name) or super()._field(name))
