"""The types of the results of MEFF's methods, under their public name."""

from simvenue.ops.actions.meff_results import *  # noqa: F403
