"""The pages of docs/ that come from the wire layouts. `make docs` runs this."""

from pathlib import Path

from simvenue.codecs.fix import reference as fix
from simvenue.codecs.fix.layouts import FIX42
from simvenue.codecs.fix.meff_layouts import MEFF
from simvenue.codecs.fixed import reference as fixed
from simvenue.ops.config import load_layouts


def pages() -> dict[str, str]:
    ours = load_layouts()
    mmtp = {"Primitives": ours.mmtp, "Admin blocks": ours.admin, "SLE messages": ours.sle}
    return {
        "fix-messages.md": fix.reference_page("FIX", "fix.md", FIX42),
        "meff-fix-messages.md": fix.reference_page("MEFF FIX", "meff-fix.md", MEFF),
        "meff-binary-messages.md": fixed.reference_page("MEFF binary", {"Messages": ours.meff}),
        "mmtp-messages.md": fixed.reference_page("MMTP", mmtp),
        "utp-direct-messages.md": fixed.reference_page("UTP Direct", {"Messages": ours.utp}),
    }


if __name__ == "__main__":
    for name, text in pages().items():
        Path("docs", name).write_text(text, encoding="utf-8")
