import pytest

from tests.rig.member import STOCK_FIX42, frame
from tests.rig.validator import validate

HEARTBEAT = "35=0|49=CCG|56=FIRM1|34=1|52=20310102-03:04:05|"


def test_a_refusal_fails_the_test_with_its_cause_and_the_next_message_is_judged():
    with pytest.raises(AssertionError, match=r"(?s)\|44=1\|.*Tag not defined for this message"):
        validate(frame(HEARTBEAT + "44=1|"), STOCK_FIX42)
    validate(frame(HEARTBEAT), STOCK_FIX42)
