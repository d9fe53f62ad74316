"""A message that was on its way when the venue logged the member out is not held against it."""

from simvenue.ops.audit.auditor import audit
from tests.rig.literal import MmtpSocket, primitive


def test_a_start_request_that_crosses_the_venue_s_logout_is_no_finding(start_venue):
    venue = start_venue()
    way_out = MmtpSocket(venue.endpoints["mmtp/SLE01"][1]).log_on(b"SLE01")
    venue.post("sessions/SLE01/logout")
    way_out.receive()
    way_out.send(primitive(20, b" " * 24))
    assert primitive(20, b" " * 24) in way_out.receive()  # the ERR-IND repeats it
    way_out.close()
    assert [each.rule for each in audit(venue.data, "SLE01").findings] == []
