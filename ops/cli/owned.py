"""What a `Child` runs: `simvenue run --ports auto`, without the cost of a command line's parser."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from simvenue.ops.cli import perform
from simvenue.ops.cli.http_library import load_without_authorities
from simvenue.ops.config import load_config
from simvenue.ops.folder import DataFolder
from simvenue.store.system import require_supported_system

load_without_authorities()

from simvenue.ops.server.process import serve, warm_up  # noqa: E402

__all__ = ["main", "warm_up"]


def main(arguments: Sequence[str]) -> None:
    perform(partial(_run, *arguments))


def _run(data: str, config: str, accept_loss: str, *settings: str) -> None:
    """An empty word means that there is no config, or that no loss is accepted."""
    require_supported_system()
    loaded = load_config(Path(config) if config else None, settings)
    serve(loaded, DataFolder(Path(data)), auto_ports=True, accept_loss=bool(accept_loss))
