"""The types of the methods' results, under their public name."""

from simvenue.ops.actions.results import *  # noqa: F403
