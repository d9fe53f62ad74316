"""The pages of docs/ that come from the wire layouts. `make docs` runs this."""

from pathlib import Path

from simvenue.ops.config import load_layouts
from simvenue.ops.protocols import PROTOCOLS


def pages() -> dict[str, str]:
    ours = load_layouts()
    return {name: text for each in PROTOCOLS.values() for name, text in each.pages(ours).items()}


if __name__ == "__main__":
    for name, text in pages().items():
        Path("docs", name).write_text(text, encoding="utf-8")
