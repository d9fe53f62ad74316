"""Every FIX field that the venue reads or writes: tag, name, type and listed values."""

from collections.abc import Mapping
from inspect import get_annotations

from msgspec.structs import replace

from simvenue.codecs.fix.ccg_tags import CcgTags
from simvenue.codecs.fix.meff_tags import MeffTags
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.value import Value


class Field(Value, frozen=True):
    tag: int
    name: str
    type: str
    values: tuple[str, ...] = ()


def declared_in(tags: type) -> dict[int, Field]:
    found = {}
    for name, annotation in get_annotations(tags).items():
        tag, (kind, *values) = getattr(tags, name), " ".join(annotation.__metadata__).split()
        found[tag] = Field(tag, name, kind, tuple(values))
    return found


FIELDS = declared_in(CcgTags)

# A field that a member sends to MEFF has no list of values, so that the answer to one that is not
# supported is a business reject.
_MEFF_VALUES = {
    Tag.ExecInst: "",
    Tag.OrdType: "",
    Tag.Side: "1 2 3 4 5 6 7 8 9 A B C D E F G",
    Tag.TimeInForce: "",
    Tag.CxlRejReason: "0 1 6 99",
    Tag.OrdRejReason: "1 2 3 5 6 99",
    Tag.ExecType: "0 4 5 8 A C D F H I L",
    Tag.ExecRestatementReason: "",
    Tag.BusinessRejectReason: "",
    Tag.MassCancelRequestType: "1 2 3 4 5 6 7 8 9 A B C",
}
MEFF_FIELDS = FIELDS | declared_in(MeffTags)
MEFF_FIELDS |= {
    tag: replace(FIELDS[tag], values=tuple(values.split())) for tag, values in _MEFF_VALUES.items()
}

# A data field may hold any byte, so the field before it gives its length. These are all the
# pairs of FIX 4.2 to 5.0 SP2: a message must be cut into fields before it can be refused. Most
# are in no dictionary of the venue, and so have no name here.
DATA_TAG_AFTER = {
    Tag.SignatureLength: Tag.Signature,
    **{length: length + 1 for length in (90, 95, 212, *range(348, 366, 2), 445, 618, 621, 1184)},
    **{length: length + 1 for length in (1277, 1280, 1282, 1397, 1401, 1403, 1468)},
}

_PASSWORDS = (Tag.Password, Tag.NewPassword, Tag.EncryptedPassword, Tag.EncryptedNewPassword)
SECRET_TAGS = frozenset({Tag.SecureData, Tag.RawData, *_PASSWORDS})


def tags_named(names: str) -> tuple[int, ...]:
    """For long lists. A name that `Tag` does not have fails when the module is imported."""
    return tuple(getattr(Tag, name) for name in names.split())


def label(tag: int, fields: Mapping[int, Field] = FIELDS) -> str:
    """A tag as error texts name it: `Price (44)`."""
    return f"{fields[tag].name} ({tag})" if tag in fields else f"tag {tag}"
