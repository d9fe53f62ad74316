"""Certification cases of your own. See docs/own-cases.md."""

from simvenue.ops.cases.declaring import case
from simvenue.ops.cases.messages import Message
from simvenue.ops.cases.sitting import Sitting

__all__ = ["Message", "Sitting", "case"]
