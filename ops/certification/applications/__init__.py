"""The member clients, as applications that take the certifier's steps.

They know only what each step says and what came over their sockets. There is a method for each
action, and one for each question.
"""

from simvenue.ops.certification.applications.base import Application, go_through
from simvenue.ops.certification.applications.fix import FixApplication
from simvenue.ops.certification.applications.meff import MeffBinaryApplication, MeffFixApplication
from simvenue.ops.certification.applications.mmtp import MmtpApplication
from simvenue.ops.certification.applications.orders import OrderApplication

__all__ = [
    "Application",
    "FixApplication",
    "MeffBinaryApplication",
    "MeffFixApplication",
    "MmtpApplication",
    "OrderApplication",
    "go_through",
]
