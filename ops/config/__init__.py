"""The TOML config."""

from simvenue.ops.config.build import Config
from simvenue.ops.config.layouts import layouts_text, load_layouts
from simvenue.ops.config.load import default_text, load_config

__all__ = ["Config", "default_text", "layouts_text", "load_config", "load_layouts"]
