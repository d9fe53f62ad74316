"""What the reports need to know of their reader's version and dictionary."""

from collections.abc import Callable

from simvenue.actors.session.fix.codes import VALIDITIES, VALIDITY_FIELDS
from simvenue.actors.session.standard.allowed import Allowed
from simvenue.actors.session.standard.echo import EchoWriter
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.layouts import FIX42, Version
from simvenue.codecs.fix.standard.releases import Release
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import Memo

_LATER_VALIDITY_FIELDS = {
    each: fields((Tag.TimeInForce, code)) for code, each in VALIDITIES.items()
}


class Wording:
    def __init__(self, *, custom_tags: bool) -> None:
        self._custom_tags = custom_tags
        self.on_change: list[Callable[[], None]] = []  # each forgets what was worded before
        self.use(Release.FIX42, FIX42, own_dictionary=False)

    def use(self, release: Release, sent: Version, *, own_dictionary: bool) -> None:
        """Any logon may change them."""
        self.release, self.own_dictionary = release, own_dictionary
        self.allowed = Allowed(sent, passes_user_defined=not own_dictionary)
        writer = EchoWriter(
            self.allowed, own_dictionary=own_dictionary, custom_tags=self._custom_tags
        )
        self.echo = writer.echo
        self.validity_fields = (
            VALIDITY_FIELDS if release is Release.FIX42 else _LATER_VALIDITY_FIELDS
        )
        for forget in self.on_change:
            forget()

    def message(self, kind: str, body: str, memo: Memo, unchecked: str = "") -> str:
        """The route, what the dictionary allows of the body, and the fields that are repeated."""
        repeated = self.echo(kind, memo)
        return repeated.route + self.allowed.own(kind, body) + unchecked + repeated.rest
