import time

TIMEOUT_S = 20


def wait_for(condition, timeout_s=TIMEOUT_S):
    """Polls until the condition gives something true, and returns that."""
    give_up = time.monotonic() + timeout_s
    while not (result := condition()):
        assert time.monotonic() < give_up, "the condition never held"
        time.sleep(0.01)
    return result
