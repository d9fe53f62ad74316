import pytest

from simvenue.codecs.faults.business_types import check_type
from simvenue.codecs.faults.checks import fault_from
from simvenue.codecs.faults.fault import BadFaultError
from simvenue.codecs.faults.kinds import Family


@pytest.mark.parametrize(
    ("kind", "message", "family", "words"),
    [
        ("overtake", "D", Family.FIX, "only cancel or replace"),
        ("overtake", "order", Family.OTHER, "only cancel or replace"),
        ("fill", "V", Family.FIX, "only order or replace"),
        ("bust", "ack", Family.OTHER, "only fill"),
        ("throttle", "session", Family.FIX, "only application"),
    ],
)
def test_a_business_fault_refuses_a_type_that_it_could_never_strike(kind, message, family, words):
    with pytest.raises(BadFaultError, match=words):
        check_type(fault_from(kind, {"type": message}), family)
