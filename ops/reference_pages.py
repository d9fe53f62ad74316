"""The pages of docs/ that come from the wire layouts. `make docs` runs this."""

from pathlib import Path

from simvenue.codecs.fix.reference import reference_page


def pages() -> dict[str, str]:
    return {"fix-messages.md": reference_page()}


if __name__ == "__main__":
    for name, text in pages().items():
        Path("docs", name).write_text(text, encoding="utf-8")
