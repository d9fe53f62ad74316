"""The files that come from the wire layouts and from the actions. `make docs` runs this."""

from pathlib import Path

from simvenue.ops.actions.fixture_source import fixture_source
from simvenue.ops.actions.reference import reference_page
from simvenue.ops.audit.reference import rules_page
from simvenue.ops.catalog import ACTIONS, GROUPS
from simvenue.ops.config import load_layouts
from simvenue.ops.protocols import PROTOCOLS


def pages() -> dict[str, str]:
    """By their paths from docs/."""
    ours = load_layouts()
    return {
        **{name: text for each in PROTOCOLS.values() for name, text in each.pages(ours).items()},
        "actions.md": reference_page(GROUPS),
        "audit-rules.md": rules_page(),
        "../ops/testing/methods.py": fixture_source(list(ACTIONS.values())),
    }


if __name__ == "__main__":
    for name, text in pages().items():
        Path("docs", name).write_text(text, encoding="utf-8")
