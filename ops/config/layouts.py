"""The protocols' fixed layouts: ours, under a member's overrides."""

import tomllib
from functools import cache
from importlib import resources
from pathlib import Path

from simvenue.codecs.fixed.catalog import Catalogs, LayoutError, Table
from simvenue.ops.config.source import Source
from simvenue.ops.folder import DataFolder
from simvenue.ops.protocols import PROTOCOLS

_INTRODUCTION = """\
# simvenue's layouts and codes. They come from other implementations, not from the exchanges.
# To correct some, copy those tables to a file, change them, and name it as `layouts` in the config.
#
# A field is "offset:size type name", and "offset:size block" stands for a block's fields.
# A word after the block's name is added to each of their names.
# Types: N digits, I big-endian integer, X text padded with spaces, Z with NUL, P an NSC price,
# U and L unsigned and signed little-endian integer.
"""


def layouts_text() -> str:
    packages = (each.layouts.package for each in PROTOCOLS.values() if each.layouts)
    files = (resources.files(package).joinpath("layouts.toml") for package in packages)
    return "\n".join([_INTRODUCTION, *(file.read_text(encoding="utf-8") for file in files)])


def load_layouts(overrides: Path | None = None) -> Catalogs:
    if overrides is None:
        return _ours()
    source = Source(overrides)
    try:
        return _catalogs(source.tables)
    except LayoutError as error:
        raise source.blame(*str(error).split(": ", 1)) from None


def kept_layouts(folder: DataFolder) -> Catalogs:
    """Those of the venue that last ran on the folder."""
    return load_layouts(folder.kept_layouts()).with_own(folder.kept_wire())


@cache  # most of the cost of a config, and of a client
def _ours() -> Catalogs:
    return _catalogs({})


def _catalogs(overrides: Table) -> Catalogs:
    envelopes = {name: it for each in PROTOCOLS.values() for name, it in each.families.items()}
    return Catalogs(envelopes, tomllib.loads(layouts_text()), overrides)
