"""A market order that waits in a book would fill the orders that a case needs to rest."""

from simvenue.ops.certification import own
from simvenue.ops.certification.applications import go_through
from tests.ops.certification.conftest import for_euronext
from tests.rig.member import XT1

WITHOUT_COLLARS = f"""
units = [{{ name = "unit-1" }}]
instruments = [
    {{ symbol = "{XT1}", unit = "unit-1", tick = 0.01, reference_price = 100, collar_percent = 0 }},
]
"""


def test_it_does_not_fail_a_sound_client(start_venue):
    venue = for_euronext(lambda config: start_venue(WITHOUT_COLLARS + config))
    venue.post("orders", symbol=XT1, side="sell", quantity=100_000)
    application = own.application_for("utp", venue.folder)
    with application.client:
        [case] = go_through(venue.begin("UTP02", "COD2", timeout_s=5), application).cases
    assert case.verdict == "pass", case.reason
